/** Requests to the server. */

import { meta } from "./dom";

export const RETRY_MILLISECONDS = 1500;
/** A proxy answers with this or more, and not in JSON, while the server behind it is away. */
const BAD_GATEWAY = 502;
/** The server closes the connection on an upload that it cannot take, so the cause is unknown. */
const UPLOAD_BROKE_OFF =
  "The upload broke off: the server cannot be reached, or its disk is full, or the files are over 512 MB. `annotator import` takes larger files.";

/** The server answered, and said no. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** The form's field that is at fault, if it is one. */
    readonly field: string | null = null,
  ) {
    super(message);
  }
}

/** The server asked before it would touch finished work, and the user said no. */
export class Declined extends Refusal {
  constructor() {
    super("Nothing was changed.", 409);
  }
}

export class Unreachable extends Error {
  constructor(message = "The server cannot be reached.") {
    super(message);
  }
}

export function route(path: string): string {
  return meta("root") + path;
}

export async function request(url: string, options: RequestInit = {}): Promise<Response> {
  const headers = { "X-CSRFToken": meta("csrf-token"), ...options.headers };
  const response = await fetch(url, { ...options, headers }).catch((error) => {
    if (options.signal?.aborted) throw error;
    throw new Unreachable(hasFiles(options.body) ? UPLOAD_BROKE_OFF : undefined);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => {
    if (response.status >= BAD_GATEWAY) throw new Unreachable();
    return { error: response.statusText };
  });
  if (!answer.confirm) throw new Refusal(answer.error, response.status, answer.field);
  if (!confirm(`${answer.error.replaceAll("`", "")} Go on?`)) throw new Declined();
  return request(`${url}${url.includes("?") ? "&" : "?"}confirmed=yes`, options);
}

function hasFiles(body: RequestInit["body"]): boolean {
  return body instanceof FormData && [...body.values()].some((v) => v instanceof File && v.size);
}

export function postFor(path: string, body: unknown): Promise<Response> {
  const headers = { "Content-Type": "application/json" };
  return request(route(path), { method: "POST", headers, body: JSON.stringify(body) });
}

export async function post<T>(path: string, body: unknown): Promise<T> {
  return (await postFor(path, body)).json();
}

export async function get<T>(path: string): Promise<T> {
  return (await request(route(path))).json();
}

/** For requests of which only the newest matters: each call aborts the one before. */
export function newestOnly(): () => AbortSignal {
  let controller = new AbortController();
  return () => {
    controller.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

export function formQuery(form: HTMLFormElement): URLSearchParams {
  const filled = [...new FormData(form)].filter(([, value]) => value !== "");
  return new URLSearchParams(filled as [string, string][]);
}

/** Rethrows any error but `Unreachable`, which the page tells of once, and not at each key. */
export function ignoreUnreachable(error: unknown): void {
  if (!(error instanceof Unreachable)) throw error;
}

/** Reads an answer in JSON lines as it arrives. A line with an `error` is thrown. */
export async function* jsonLines<T>(response: Response): AsyncGenerator<T> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    const lines = (unfinished + piece.value).split("\n");
    unfinished = lines.pop() ?? "";
    for (const line of lines) {
      const report = JSON.parse(line);
      if (report.error) throw new Error(report.error);
      yield report;
    }
  }
}
