/** Progress and warnings on standard error: a bar with a time estimate on a terminal, and pino's JSON lines otherwise. */
import { createRequire } from 'node:module';
import type * as CliProgress from 'cli-progress';
import type { Logger } from 'pino';
import pino from 'pino';
import type { build as Pretty } from 'pino-pretty';
import type { Controls, Progress } from '../workflow/job.js';

/** What only a terminal needs is loaded only there, which shortens every start in a script. */
const load = createRequire(import.meta.url);

const SECONDS_BETWEEN_LOGS = 5;

function formatSeconds(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

interface Task {
  readonly name: string;
  /** The first report, which comes after compilation and set-up, and from which the pace is taken. */
  readonly first: { time: number; fraction: number };
  lastLog: number;
}

export class Reporter {
  private readonly terminal = process.stderr.isTTY;
  private readonly log: Logger = pino(
    { base: null, timestamp: pino.stdTimeFunctions.isoTime },
    this.terminal
      ? (load('pino-pretty') as typeof Pretty)({ destination: 2, sync: true, ignore: 'time' })
      : pino.destination({ dest: 2, sync: true }),
  );
  private bar: CliProgress.SingleBar | undefined;
  private task: Task | undefined;

  readonly controls: Controls = {
    onProgress: (progress) => this.show(progress),
    onWarning: (message) => {
      this.finish();
      this.log.warn(message);
    },
  };

  private show({ task: name, fraction, detail }: Progress): void {
    const time = performance.now() / 1000;
    if (this.task?.name !== name) this.task = { name, first: { time, fraction }, lastLog: time };
    const { first, lastLog } = this.task;
    const secondsLeft =
      fraction > first.fraction ? ((time - first.time) * (1 - fraction)) / (fraction - first.fraction) : undefined;
    if (this.terminal) {
      const left = secondsLeft === undefined ? undefined : `about ${formatSeconds(secondsLeft)} left`;
      const payload = { name, left: [detail, left].filter(Boolean).join(', ') };
      if (!this.bar) {
        // The terminal's modes are left alone, since a killed process could not restore them.
        const style = {
          barCompleteChar: '█',
          barIncompleteChar: '░',
          barsize: 30,
          linewrap: true,
          clearOnComplete: true,
        };
        const { SingleBar } = load('cli-progress') as typeof CliProgress;
        this.bar = new SingleBar({ format: '{name} {bar} {percentage}% {left}', ...style });
        this.bar.start(1, fraction, payload);
      }
      this.bar.update(fraction, payload);
    } else if (fraction === 1 || time - lastLog >= SECONDS_BETWEEN_LOGS) {
      this.task.lastLog = time;
      const fields = {
        task: name,
        fraction: Number(fraction.toFixed(3)),
        detail,
        secondsLeft: secondsLeft && Math.ceil(secondsLeft),
      };
      this.log.info(fields, `${name}: ${Math.floor(100 * fraction)} % done`);
    }
  }

  /** Clears the bar, so that a line can be printed. */
  finish(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
