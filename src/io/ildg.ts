/**
 * ILDG and SciDAC files: LIME records of XML around big-endian links in the natural order. The checksum is built from
 * the CRC-32 of each site. Values are picked out of the XML by their tags, as files in use are not all well formed.
 */
import { crc32 } from 'node:zlib';
import { product } from '../collections.js';
import { InputError } from '../errors.js';
import type { Precision } from '../kernel/form.js';
import { formatExtents } from '../lattice/geometry.js';
import type { Digest, Encoding } from './binary-links.js';
import { arePlausibleExtents, bytesPerSite, readLinks, RotatingSums, writeLinks } from './binary-links.js';
import { damaged, withDescriptor, writeAt } from './files.js';
import type { OpenFormat, WriteFormat } from './format.js';
import { hex, printedClaim, provenanceText } from './format.js';
import { listRecords, MESSAGE_BEGIN, MESSAGE_END, recordHeader, recordText, textRecord } from './lime.js';

const PRECISIONS: readonly Precision[] = ['single', 'double'];
const EXTENT_TAGS = ['lx', 'ly', 'lz', 'lt'];

function tag(xml: string | undefined, name: string): string | undefined {
  return new RegExp(`<${name}>([^<]*)</${name}>`).exec(xml ?? '')?.[1].trim();
}

function digestInto(checksums: RotatingSums, encoding: Encoding): Digest {
  const size = bytesPerSite(encoding);
  return (bytes) => {
    for (let at = 0; at < bytes.length; at += size) checksums.add(crc32(bytes.subarray(at, at + size)));
  };
}

export const openLime: OpenFormat = (file, lattice) => {
  const records = listRecords(file);
  if (!records) return undefined;
  const [data, ...others] = records.filter(({ type }) => type === 'ildg-binary-data' || type === 'scidac-binary-data');
  if (!records.includes(data)) throw damaged(file.path, 'it is truncated, or is a LIME file without a gauge field');
  if (others.length > 0)
    throw new InputError(`${file.path} holds ${others.length + 1} fields; give a file with one gauge field`);
  const text = (type: string): string | undefined =>
    recordText(
      file,
      records.find((record) => record.type === type),
    );

  const ildg = text('ildg-format');
  const extents = ildg
    ? EXTENT_TAGS.map((name) => Number(tag(ildg, name)))
    : (tag(text('scidac-private-file-xml'), 'dims')?.split(/\s+/).map(Number) ?? lattice);
  if (!extents)
    throw new InputError(`${file.path} is a LIME file that does not state its extents; give them with --lattice`);
  const precision = PRECISIONS.find(
    (bits) => product(extents) * bytesPerSite({ precision: bits, rows: 3 }) === data.length,
  );
  if (!precision || !arePlausibleExtents(extents)) {
    const cause = `its ${data.length} bytes of data are not the SU(3) links of a ${formatExtents(extents)} lattice`;
    throw extents === lattice ? new InputError(`${file.path}: ${cause}; check --lattice`) : damaged(file.path, cause);
  }
  const [checksumXml, info] = [text('scidac-checksum'), text('scidac-record-xml')];
  const tmlqcdPlaquette = /plaquette *= *(\S+)/.exec(text('xlf-info') ?? '')?.[1];
  const encoding: Encoding = { offset: data.offset, precision, littleEndian: false, rows: 3 };
  return {
    format: data.type === 'ildg-binary-data' ? 'ildg' : 'scidac',
    extents,
    precision,
    claims: [
      ...printedClaim('plaquette', tag(info, 'plaq')),
      ...printedClaim('linkTrace', tag(info, 'linktr')),
      // tmLQCD stored wrong plaquettes until 2019, so there the checksum has the last word.
      ...printedClaim('plaquette', tmlqcdPlaquette).map((claim) => ({
        ...claim,
        unreliable: checksumXml !== undefined,
      })),
    ],
    readInto(stream) {
      const checksums = new RotatingSums();
      readLinks(file, stream, encoding, digestInto(checksums, encoding));
      const stored = ['suma', 'sumb'].map((name) => Number.parseInt(tag(checksumXml, name) ?? '', 16));
      return { stored: checksumXml === undefined ? null : hex(...stored), computed: hex(...checksums.sums) };
    },
  };
};

function xml(root: string, fields: Record<string, string | number>, attributes = ''): string {
  const elements = Object.entries(fields).map(([name, value]) => `<${name}>${value}</${name}>`);
  return `<?xml version="1.0" encoding="UTF-8"?><${root}${attributes}>${elements.join('')}</${root}>`;
}

export const writeIldg: WriteFormat = (path, stream, { precision, plaquette, linkTrace, provenance }) => {
  const { extents, volume } = stream.lattice;
  const siteBytes = bytesPerSite({ precision, rows: 3 });
  const [letter, bits] = precision === 'single' ? ['F', 32] : ['D', 64];
  const field = {
    datatype: `QDP_${letter}3_ColorMatrix`,
    precision: letter,
    colors: 3,
    typesize: siteBytes / 4,
    datacount: 4,
  };
  const sizes = Object.fromEntries(EXTENT_TAGS.map((name, mu) => [name, extents[mu]]));
  const info = {
    version: '1.0',
    plaq: plaquette.toFixed(12),
    linktr: linkTrace.toFixed(12),
    info: provenanceText(provenance),
  };
  const front = Buffer.concat([
    textRecord(
      'scidac-private-file-xml',
      xml('scidacFile', { version: '1.1', spacetime: 4, dims: extents.join(' '), volfmt: 0 }),
      MESSAGE_BEGIN,
    ),
    textRecord('scidac-file-xml', xml('quarkgrid', { version: provenance.version }), MESSAGE_END),
    textRecord(
      'scidac-private-record-xml',
      xml('scidacRecord', { version: '1.1', date: 'unknown', recordtype: 0, ...field }),
      MESSAGE_BEGIN,
    ),
    textRecord('scidac-record-xml', xml('usqcdInfo', info)),
    textRecord(
      'ildg-format',
      xml(
        'ildgFormat',
        { version: '1.0', field: 'su3gauge', precision: bits, ...sizes },
        ' xmlns="http://www.lqcd.org/ildg"',
      ),
    ),
    textRecord('ildg-data-lfn', `lfn://quarkgrid/${provenance.update ?? 0}`),
    recordHeader('ildg-binary-data', volume * siteBytes),
  ]);
  withDescriptor(path, 'w', (descriptor) => {
    const encoding: Encoding = { offset: front.length, precision, littleEndian: false, rows: 3 };
    const checksums = new RotatingSums();
    writeAt(descriptor, front, 0);
    writeLinks(descriptor, stream, encoding, digestInto(checksums, encoding));
    const sums = xml('scidacChecksum', { version: '1.0', suma: hex(checksums.sums[0]), sumb: hex(checksums.sums[1]) });
    writeAt(descriptor, textRecord('scidac-checksum', sums, MESSAGE_END), front.length + volume * siteBytes);
  });
};
