/** Text files as editors save them: with or without a byte-order mark, in UTF-8, UTF-16 or a legacy code page. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '../errors.js';
import { onRoot } from '../lattice/on-root.js';
import { utf16Of } from '../utf-16.js';
import { withInputFile } from './files.js';

export interface Text {
  /** With \n for every kind of line end. */
  readonly text: string;
  /** The file is in some legacy code page, so that letters beyond ASCII may have been misread. */
  readonly encodingGuessed: boolean;
}

export function readText(path: string, maxBytes: number): Text {
  const bytes = onRoot(() => withInputFile(path, (file) => file.head(maxBytes + 1)));
  if (bytes.length > maxBytes)
    throw new InputError(`${path} is longer than the ${maxBytes} bytes allowed; check that it is the right file`);
  const encoding = utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  // A trailing Ctrl-Z is the end-of-file mark of some Windows tools.
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n').replace(/\cZ$/, '');
  if (/[^\P{Cc}\n\t\u0080-\u009f]/u.test(text)) {
    throw new InputError(
      `${path} is not text in UTF-8 or UTF-16; check that it is the right file, and save it as UTF-8`,
    );
  }
  return { text, encodingGuessed: encoding === 'windows-1252' };
}
