/** HTML and SVG from templates. Whatever is put into a template is text, unless a template made it. */

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
/** What XML forbids, and the marks that would turn the text after them around. */
const UNPRINTABLE = /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff\u202a-\u202e\u2066-\u2069]/gu;

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return String(content)
    .replace(/[&<>"']/g, (character) => ENTITIES[character])
    .replace(UNPRINTABLE, '\ufffd');
}

/** A line break in the template, with its indentation, counts as one space, and between tags as none. */
export function markup(template: TemplateStringsArray, ...contents: Content[]): Markup {
  const parts = template.map((part) => part.replace(/(?<=^|>)\n\s*(?=<|$)/g, '').replace(/\n\s*/g, ' '));
  return new Markup(parts.reduce((source, part, k) => source + sourceOf(contents[k - 1]) + part));
}
