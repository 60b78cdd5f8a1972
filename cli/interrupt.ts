const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Runs `action` with a signal that Ctrl-C aborts. The process lives on however often it is asked to stop, so that the
 * chip is put back; SIGKILL still ends it.
 */
export async function untilInterrupted<T>(notify: () => void, action: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  const interrupt = (): void => {
    notify();
    stop.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await action(stop.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
