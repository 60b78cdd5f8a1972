import type { Handler } from "../transaction";

export const controlHandlers = {
  "deep-power-down": (die) => ({ finish: () => die.power.sleep("deep") }),
  "ultra-deep-power-down": (die) => ({ finish: () => die.power.sleep("ultra-deep") }),
  wake: (die) => ({ finish: () => die.power.wake() }),
  suspend: (die) => ({ finish: () => die.sequencer.suspend() }),
  resume: (die) => ({ finish: () => die.sequencer.resume() }),
  reset: (die, { command }) => ({
    finish() {
      die.loseUnpromisedState();
      if (die.sequencer.abort()) die.sequencer.start({ command, symbol: "tSWRST", complete() {} });
    },
  }),
} satisfies Record<string, Handler>;
