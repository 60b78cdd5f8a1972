/** Told how far a long step has come. */
export type Progress = (task: string, done: number, total: number) => void;
