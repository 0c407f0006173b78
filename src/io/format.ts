/** What each file format for gauge fields provides. */
import { InputError } from '../errors.js';
import type { Precision } from '../kernel/form.js';
import { FORMAT_VERSION } from '../version.js';
import type { InputFile } from './files.js';
import type { LinkStream } from './link-stream.js';

export type FormatName = 'hdf5' | 'ildg' | 'scidac' | 'nersc' | 'milc' | 'openqcd' | 'ddalphaamg';

/** What made a configuration. */
export interface Provenance {
  /** Of quarkgrid. */
  readonly version: string;
  readonly backend: string;
  /** The file that it came from, or `cold` or `hot`. */
  readonly parent: string;
  /** Its place in the Markov chain, and the options that define the chain, where they are known. */
  readonly update?: number;
  readonly parameters?: Readonly<Record<string, unknown>>;
  /** Of the rows of the ensemble's history up to that update. */
  readonly historyCrc32?: string;
}

/** A mean that a header states, to be held against the links. */
export interface Claim {
  readonly quantity: 'plaquette' | 'linkTrace';
  readonly value: number;
  /** The unit of its last printed digit. */
  readonly resolution: number;
  /** Set where writers are known to get it wrong, so that a mismatch is only a warning. */
  readonly unreliable?: boolean;
}

/** In hexadecimal. */
export interface Checksum {
  readonly stored: string | null;
  readonly computed: string;
}

/** A file whose header has been read, and found to fit the file's size. */
export interface StoredField {
  readonly format: FormatName;
  readonly extents: readonly number[];
  readonly precision: Precision;
  readonly claims: readonly Claim[];
  readonly provenance?: Provenance;
  readInto(stream: LinkStream): Checksum | undefined;
}

/** Returns nothing if the file is in another format. `lattice` is what the user says the extents are. */
export type OpenFormat = (file: InputFile, lattice?: readonly number[]) => StoredField | undefined;

export interface Header {
  readonly precision: Precision;
  readonly plaquette: number;
  readonly linkTrace: number;
  readonly provenance: Provenance;
}

export type WriteFormat = (path: string, stream: LinkStream, header: Header) => void;

export function requireKnownVersion(path: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new InputError(
    `${path} has format version ${version}, which is newer than the ${FORMAT_VERSION} that this quarkgrid reads; upgrade quarkgrid`,
  );
}

export function hex(...words: number[]): string {
  return words.map((word) => (word >>> 0).toString(16).padStart(8, '0')).join(' ');
}

/** Nothing if there is no such text, or it is not a number. */
export function printedClaim(quantity: Claim['quantity'], text: string | undefined): Claim[] {
  const match = /^[-+]?(?=\.?\d)\d*\.?(\d*)(?:e([-+]?\d+))?$/i.exec(text?.trim() ?? '');
  return match
    ? [{ quantity, value: Number(match[0]), resolution: 10 ** (Number(match.at(2) ?? 0) - match[1].length) }]
    : [];
}

/** Provenance as one line of ASCII that is safe inside XML and in a `KEY = value` header. */
export function provenanceText(provenance: Provenance & { formatVersion?: number }): string {
  return JSON.stringify(provenance).replace(
    /[^ -~]|[<>&=]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
