/** Text from a server, a chain or an agent must not move the cursor or reorder what is shown. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu

const escaped = (character: string) =>
  character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

/** One line. The escapes are JSON's own, so JSON that passes through keeps its meaning. */
export function printableLine(text: string): string {
  return text.replace(UNSAFE, escaped)
}

/** Keeps line breaks and tabs, for a text that is shown whole. */
export function printableText(text: string): string {
  return text.replace(/\r\n/g, '\n').replace(UNSAFE, (c) => ('\n\t'.includes(c) ? c : escaped(c)))
}

/** Rows as lines, with their columns lined up. */
export function columns(rows: string[][]): string[] {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0))
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join('  ')
      .trimEnd(),
  )
}
