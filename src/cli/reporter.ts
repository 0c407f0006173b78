/** Progress and warnings on standard error: a bar with a time estimate on a terminal, and pino's JSON lines otherwise. */
import { createRequire } from 'node:module';
import type * as CliProgress from 'cli-progress';
import type Pino from 'pino';
import type { build as Pretty } from 'pino-pretty';
import { lazy } from '../collections.js';
import { cacheFolder } from '../kernel/cache-folder.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { Controls, Progress } from '../workflow/job.js';

/** Each package is loaded when it is first needed, which shortens every start. */
const load = createRequire(import.meta.url);

const SECONDS_BETWEEN_LOGS = 5;

function formatSeconds(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

interface Task {
  readonly name: string;
  /** The first report, which comes after the set-up, and from which the pace is taken. */
  readonly first: { time: number; fraction: number };
  lastLog: number;
}

export class Reporter {
  private readonly terminal = process.stderr.isTTY;
  private readonly log = lazy((): Pino.Logger => {
    const pino = load('pino') as typeof Pino;
    return pino(
      { base: null, timestamp: pino.stdTimeFunctions.isoTime },
      this.terminal
        ? (load('pino-pretty') as typeof Pretty)({ destination: 2, sync: true, ignore: 'time' })
        : pino.destination({ dest: 2, sync: true }),
    );
  });
  /** Without compilation, which says nothing of the time that is left. */
  private readonly seconds = stopwatch();
  private bar: CliProgress.SingleBar | undefined;
  private task: Task | undefined;

  readonly controls: Controls = {
    onProgress: (progress) => this.show(progress),
    onWarning: (message) => {
      this.finish();
      this.log().warn(message);
    },
  };

  explainCompiling(folder: string): void {
    const outlook =
      folder === cacheFolder()
        ? `later runs will find them in ${folder}`
        : `every run does, as ${cacheFolder()} cannot keep them; set QUARKGRID_CACHE to a folder that can`;
    this.finish();
    this.log().info(`compiling kernels for this machine, which takes some seconds; ${outlook}`);
  }

  private show({ task: name, fraction, detail }: Progress): void {
    const time = this.seconds();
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
      this.log().info(fields, `${name}: ${Math.floor(100 * fraction)} % done`);
    }
  }

  /** Clears the bar, so that a line can be printed. */
  finish(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
