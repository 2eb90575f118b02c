/** An answer in JSON lines, read as it arrives. A line with an `error` is thrown. */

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
