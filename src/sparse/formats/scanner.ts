/** Reads lines, words and numbers straight from the bytes of a text, and knows on which line it is. */
import { InputError } from '../../errors.js';
import { complaintAbout, decimalValue, EXACT_POWERS, numberFrom } from './decimal.js';

const [TAB, LINE_FEED, RETURN, SPACE, PLUS, MINUS, POINT, ZERO, PERCENT] = Buffer.from('\t\n\r +-.0%');
const [LETTER_D, LETTER_E] = Buffer.from('de');
const LOWER_CASE = 0x20;
/** A 16th digit could make the integer inexact. */
const FULL_LEADING = 1e8;
const MIDDLE_DIGITS = 6;
const INDEX_DIGITS = 9;

/** The rest of a text, in pieces that end with whole lines. */
export interface Pieces {
  readonly remainingBytes: number;
  /** It may overwrite the piece before. */
  next(): Buffer;
}

export class Scanner {
  line = 1;
  private at = 0;

  constructor(
    private bytes: Buffer,
    readonly name: string,
    private readonly later?: Pieces,
  ) {}

  get remainingBytes(): number {
    return this.bytes.length - this.at + (this.later?.remainingBytes ?? 0);
  }

  error(problem: string, line = this.line): InputError {
    return new InputError(`${this.name} line ${line}: ${problem}`);
  }

  /** The end of the text reads as a line end. */
  private byteAt(at: number): number {
    return at < this.bytes.length ? this.bytes[at] : LINE_FEED;
  }

  /** Skips blanks, and tells whether the line has nothing more but perhaps a comment. */
  atLineEnd(): boolean {
    let byte = this.byteAt(this.at);
    while (byte === SPACE || byte === TAB) byte = this.byteAt(++this.at);
    return byte === LINE_FEED || byte === RETURN || byte === PERCENT;
  }

  private skipLine(): void {
    let byte = this.byteAt(this.at);
    while (byte !== LINE_FEED && byte !== RETURN) byte = this.byteAt(++this.at);
    this.at += byte === RETURN && this.byteAt(this.at + 1) === LINE_FEED ? 2 : 1;
    this.line++;
  }

  private refill(): void {
    if (this.at < this.bytes.length || !this.later?.remainingBytes) return;
    this.bytes = this.later.next();
    this.at = 0;
  }

  /** The rest of the line, after which it moves to the next. Nothing at the end of the text. */
  takeLine(): string | undefined {
    this.refill();
    const from = this.at;
    if (from >= this.bytes.length) return undefined;
    this.skipLine();
    return this.bytes.toString('utf8', from, this.at).replace(/[\r\n]+$/, '');
  }

  /** Moves past line ends and comments to the next word, and tells whether there is one. */
  findWord(): boolean {
    const { bytes, at: end } = this;
    // The usual case: the next line begins with a digit or a sign.
    if (end + 1 < bytes.length && bytes[end] === LINE_FEED && bytes[end + 1] > PERCENT) {
      this.at++;
      this.line++;
      return true;
    }
    return this.skipToWord();
  }

  private skipToWord(): boolean {
    for (this.refill(); this.atLineEnd(); this.refill()) {
      const { at } = this;
      this.skipLine();
      if (this.remainingBytes > 0) continue;
      [this.at, this.line] = [at, this.line - 1];
      return false;
    }
    return true;
  }

  word(): string {
    const from = this.at;
    while (this.byteAt(this.at) > SPACE) this.at++;
    return this.bytes.toString('utf8', from, Math.max(this.at, from + 1));
  }

  /** Like `number`, and faster for the short whole numbers that indices are. */
  index(): number {
    const { bytes } = this;
    let at = this.at;
    let value = 0;
    const end = Math.min(bytes.length, at + INDEX_DIGITS);
    for (let digit; at < end && (digit = bytes[at] - ZERO) >>> 0 <= 9; at++) value = (10 * value + digit) | 0;
    if (at === this.at || this.byteAt(at) > SPACE) return this.number();
    this.at = at;
    return value;
  }

  /** A finite number, which must begin here. */
  number(): number {
    let at = this.at;
    let byte = this.byteAt(at);
    const negative = byte === MINUS;
    if (negative || byte === PLUS) at++;
    const first = at;
    const { bytes } = this;
    const end = bytes.length;
    // The digits go into small integers, which are much faster to add to than a double: 9 of them, then 6, then the rest.
    let leading = 0;
    let middle = 0;
    let middleDigits = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (;;) {
      let digit;
      for (; leading < FULL_LEADING && at < end && (digit = bytes[at] - ZERO) >>> 0 <= 9; at++)
        leading = (10 * leading + digit) | 0;
      for (; middleDigits < MIDDLE_DIGITS && at < end && (digit = bytes[at] - ZERO) >>> 0 <= 9; at++, middleDigits++)
        middle = (10 * middle + digit) | 0;
      for (; at < end && (digit = bytes[at] - ZERO) >>> 0 <= 9; at++, tailDigits++) tail = 10 * tail + digit;
      byte = this.byteAt(at);
      if (byte !== POINT || point >= 0) break;
      point = at++;
    }
    const head = leading * EXACT_POWERS[middleDigits] + middle;
    let isWellFormed = at - first > (point < 0 ? 0 : 1);
    let exponent = point < 0 ? 0 : point + 1 - at;
    if ((byte | LOWER_CASE) === LETTER_E || (byte | LOWER_CASE) === LETTER_D) {
      byte = this.byteAt(++at);
      const sign = byte === MINUS ? -1 : 1;
      if (byte === MINUS || byte === PLUS) byte = this.byteAt(++at);
      isWellFormed &&= (byte - ZERO) >>> 0 <= 9;
      let written = 0;
      for (; (byte - ZERO) >>> 0 <= 9; byte = this.byteAt(++at)) written = 10 * written + byte - ZERO;
      exponent += sign * written;
    }
    const size = isWellFormed && byte <= SPACE ? decimalValue(head, tail, tailDigits, exponent) : NaN;
    if (Number.isNaN(size)) return this.unusualNumber();
    this.at = at;
    return negative ? -size : size;
  }

  private unusualNumber(): number {
    const word = this.word();
    const value = numberFrom(word.trim());
    if (!Number.isFinite(value)) throw this.error(complaintAbout(word));
    return value;
  }
}
