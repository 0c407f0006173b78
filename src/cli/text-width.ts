/**
 * Stands in for the package string-width where yargs is bundled. That package's tables of emoji take a quarter of the
 * program's start, and every character of our help is one column wide.
 */
export default function textWidth(text: string): number {
  return text.length;
}
