/**
 * The NERSC archive format: lines of `KEY = value` from BEGIN_HEADER to END_HEADER, then the links in the natural
 * order, with two rows or three. The checksum adds up the stored 32-bit words.
 */
import { InputError } from '../errors.js';
import type { Digest, Encoding } from './binary-links.js';
import { forEachWord, readLinks, requireExactSize, writeLinks } from './binary-links.js';
import { damaged, withDescriptor, writeAt } from './files.js';
import type { OpenFormat, WriteFormat } from './format.js';
import { hex, printedClaim, provenanceText } from './format.js';

const MAX_HEADER_BYTES = 65536;

function wordSum(littleEndian: boolean): { digest: Digest; value: () => string } {
  const total = new Int32Array(1);
  return {
    digest: (bytes) => forEachWord(bytes, littleEndian, (word) => (total[0] += word)),
    value: () => hex(total[0]),
  };
}

export const openNersc: OpenFormat = (file) => {
  const text = file.head(MAX_HEADER_BYTES).toString('latin1');
  if (!/^\s*BEGIN_HEADER/.test(text)) return undefined;
  const end = /^END_HEADER[ \t\r]*\n/m.exec(text);
  if (!end)
    throw damaged(file.path, `it is truncated, or its NERSC header does not end within ${MAX_HEADER_BYTES} bytes`);
  const lines = text.slice(0, end.index).split('\n');
  const header = new Map(
    lines.map((line) => [line.split('=')[0].trim().toUpperCase(), line.slice(line.indexOf('=') + 1).trim()]),
  );

  const [datatype, numbers] = [header.get('DATATYPE') ?? 'nothing', header.get('FLOATING_POINT') ?? 'IEEE32BIG'];
  const [matrix, float] = [/^4D_SU3_GAUGE(_3x3)?$/i.exec(datatype), /^IEEE(32|64)(BIG|LITTLE)?$/i.exec(numbers)];
  if (!matrix || !float) {
    throw new InputError(
      `${file.path} holds ${datatype} as ${numbers}; only 4D_SU3_GAUGE and 4D_SU3_GAUGE_3x3 in IEEE32 or IEEE64 can be read`,
    );
  }
  const extents = [1, 2, 3, 4].map((mu) => Number(header.get(`DIMENSION_${mu}`)));
  const encoding: Encoding = {
    offset: end.index + end[0].length,
    precision: float[1] === '32' ? 'single' : 'double',
    littleEndian: /LITTLE/i.test(numbers),
    rows: matrix.at(1) ? 3 : 2,
  };
  requireExactSize(file, extents, encoding);
  return {
    format: 'nersc',
    extents,
    precision: encoding.precision,
    claims: [
      ...printedClaim('plaquette', header.get('PLAQUETTE')),
      ...printedClaim('linkTrace', header.get('LINK_TRACE')),
    ],
    readInto(stream) {
      const [checksum, stored] = [wordSum(encoding.littleEndian), header.get('CHECKSUM')];
      readLinks(file, stream, encoding, checksum.digest);
      return { stored: stored === undefined ? null : hex(Number.parseInt(stored, 16)), computed: checksum.value() };
    },
  };
};

export const writeNersc: WriteFormat = (path, stream, { precision, plaquette, linkTrace, provenance }) => {
  const { extents } = stream.lattice;
  const header = (checksum: string): Buffer =>
    Buffer.from(
      [
        'BEGIN_HEADER',
        'HDR_VERSION = 1.0',
        'DATATYPE = 4D_SU3_GAUGE_3x3',
        'STORAGE_FORMAT = 1.0',
        ...extents.map((extent, mu) => `DIMENSION_${mu + 1} = ${extent}`),
        `LINK_TRACE = ${linkTrace.toFixed(12)}`,
        `PLAQUETTE = ${plaquette.toFixed(12)}`,
        ...extents.map((_, mu) => `BOUNDARY_${mu + 1} = PERIODIC`),
        `CHECKSUM = ${checksum}`,
        'ENSEMBLE_ID = quarkgrid',
        `SEQUENCE_NUMBER = ${provenance.update ?? 0}`,
        `CREATOR = quarkgrid ${provenance.version}`,
        `PROVENANCE = ${provenanceText(provenance)}`,
        `FLOATING_POINT = IEEE${precision === 'single' ? 32 : 64}BIG`,
        'END_HEADER\n',
      ].join('\n'),
    );
  withDescriptor(path, 'w', (descriptor) => {
    const checksum = wordSum(false);
    writeLinks(
      descriptor,
      stream,
      { offset: header(hex(0)).length, precision, littleEndian: false, rows: 3 },
      checksum.digest,
    );
    writeAt(descriptor, header(checksum.value()), 0);
  });
};
