/** Called between the steps of a long job. It lets the event loop run, and throws if the job is to stop. */
export type ReportProgress = (done: number, total: number, detail?: string) => Promise<void>;
