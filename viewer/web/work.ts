/** A long computation that yields wherever it may be paused. */
export type Work<Result = void> = Generator<void, Result, void>;

/** How many pixels or records to handle between two pauses. It takes well under a millisecond. */
export const BATCH = 2048;

/**
 * Runs work for `budget()` milliseconds in each frame, so that the view keeps moving. A web worker is no option: a page
 * that embeds the plot cannot start one from the fetcher's origin.
 */
export function runInFrames<Result>(work: Work<Result>, budget: () => number, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const slice = (): void => {
      try {
        signal.throwIfAborted();
        const step = runUntil(work, performance.now() + budget());
        if (step.done) resolve(step.value);
        else requestAnimationFrame(slice);
      } catch (error) {
        reject(error);
      }
    };
    requestAnimationFrame(slice);
  });
}

/** Resolves once the browser has finished the frame that it is drawing. */
export function afterFrame(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/** Takes at least one step, and more until the work is done or `performance.now()` reaches the deadline. */
export function runUntil<Result>(work: Work<Result>, deadline: number): IteratorResult<void, Result> {
  let step = work.next();
  while (!step.done && performance.now() < deadline) step = work.next();
  return step;
}

/** Calls `handle` for one batch of the indexes below `count` after another. */
export function* inBatches(count: number, handle: (start: number, end: number) => void): Work {
  for (let start = 0; start < count; start += BATCH) {
    handle(start, Math.min(count, start + BATCH));
    yield;
  }
}
