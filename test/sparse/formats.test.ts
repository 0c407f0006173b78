import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parseFile, parseMatrix } from '../../src/sparse/formats/any-format.js';
import { toDense, toSparse } from '../../src/sparse/matrix.js';
import { readMatrix, readVectors, writeMatrix } from '../../src/workflow/matrix-files.js';
import { refusal, scratch } from '../support/cli.js';
import { distance, normalSource, randomMatrix } from '../support/plain-matrices.js';
import { scipyPython } from '../support/scipy.js';

const path = scratch();
const normal = normalSource('formats');

/** Rows of numbers, in which a complex one is a pair. */
function rowsIn(content, name = 'a', options = {}) {
  const { rows, columns, re, im } = toDense(parseMatrix(Buffer.from(content), name, options));
  const entry = (k) => (im ? [re[k] + 0, im[k] + 0] : re[k] + 0);
  return Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i * columns + j)));
}

const market = (kind, ...lines) => [`%%MatrixMarket matrix ${kind}`, ...lines, ''].join('\n');
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe('Matrix Market', () => {
  // prettier-ignore
  test.each([
    [market('coordinate real general', '2 2 3', '1 2 .5', '2 1 1.', '1 2 1D1'), [[0, 10.5], [1, 0]]],
    [market('coordinate pattern symmetric', '2 2 2', '2 1', '2 2'), [[0, 1], [1, 1]]],
    [market('coordinate integer skew-symmetric', '2 2 1', '2 1 3'), [[0, -3], [3, 0]]],
    [market('coordinate real symmetric', '2 2 1', '1 2 4'), [[0, 4], [4, 0]]],
    [market('coordinate complex hermitian', '2 2 1', '2 1 1 2'), [[[0, 0], [1, -2]], [[1, 2], [0, 0]]]],
    [market('array real general', '2 2', '1', '2', '3', '4'), [[1, 3], [2, 4]]],
    [market('array real symmetric', '2 2', '1', '2', '3'), [[1, 2], [2, 3]]],
    [market('array integer skew-symmetric', '2 2', '7'), [[0, -7], [7, 0]]],
    [market('array complex hermitian', '2 2', '1 0', '2 3', '4 0'), [[[1, 0], [2, -3]], [[2, 3], [4, 0]]]],
    ['%%matrixmarket MATRIX Coordinate REAL General\r\n%c\r\n\r\n 1 2 2\r\n\r\n1\t1 -2.5d-1\r\n% c\r\n1 2 0.1-100', [[-0.25, 1e-101]]],
    [gzipSync(market('array real general', '1 1', '5')), [[5]]],
    [utf16(market('array real general', '1 1', '5')), [[5]]],
  ])('reads case %#', (content, expected) => expect(rowsIn(content)).toEqual(expected));

  test.each([
    [market('coordinate real general', '2 2 1', '3 1 1'), /line 3: the row index 3 is not a whole number from 1 to 2/],
    [market('coordinate real general', '2 2 1', '1 0 1'), /line 3: the column index 0 .* counts from 1/],
    [market('coordinate real general', '2 2 1', '', '1 1 NaN'), /line 4: "NaN" is not a finite number/],
    [market('coordinate real general', '2 2 1', '1 1 1e999'), /line 3: "1e999" is not a finite number/],
    [market('coordinate real general', '2 2 1', '1 1 1,5'), /line 3: .* write a decimal point/],
    [market('coordinate real general', '2 2 2', '1 1', '2 2 1'), /line 3: the value is missing/],
    [market('coordinate real general', '2 2 1', '1 1 1 2'), /line 3: "2" is more than an entry holds/],
    [market('coordinate real general', '2 2 2', '1 1 1'), /line 3: the file ends after 1 of the 2 entries/],
    [market('array real general', '1 1', '1', '2'), /line 4: the file goes on after the 1 entries/],
    [market('coordinate real symmetric', '2 2 2', '2 1 1', '1 2 1'), /line 4: .* mirror image are both listed/],
    [market('coordinate real skew-symmetric', '2 2 1', '1 1 1'), /line 3: the diagonal .* must be zero/],
    [market('coordinate real symmetric', '2 3 0'), /line 2: a symmetric matrix cannot be 2 × 3/],
    [market('coordinate quaternion general', '1 1 0'), /line 1: the banner has "quaternion"/],
    [market('array real general', '9000000 9000000'), /line 2: .* needs about .* of memory/],
    [market('coordinate real general', '5 5 900000000000'), /line 2: .* needs about .* of memory/],
    ['2 2 1\n1 1 1\n', /line 1: the banner is missing/],
    [gzipSync(market('array real general', '1 1', '5')).subarray(0, 30), /damaged: gzip/],
  ])('refuses case %#', (content, message) => {
    expect(() => rowsIn(content, 'a.mtx')).toThrow(expect.objectContaining(refusal(message)));
  });

  test.each(['\n', '\r\n'])('reads alike wherever the pieces of a file end (%j)', (end) => {
    const lines = ['% a comment that is longer than a piece', '3 2 3', '', '3 2 1e1', '% c', '1 2 -4', ' 3 1 0.5 '];
    const text = market('coordinate real general', ...lines).replaceAll('\n', end);
    const read = (content, pieceBytes) => {
      const file = { size: content.length, readInto: (buffer, at) => Buffer.from(content).copy(buffer, 0, at) };
      return [...toDense(parseFile(file, 'a', {}, pieceBytes)).re];
    };
    for (let pieceBytes = 1; pieceBytes < text.length; pieceBytes++) {
      for (const content of [text, text.trim(), `${text}${end}\x1a`])
        expect(read(content, pieceBytes)).toEqual([0, -4, 0, 0, 0.5, 10]);
      expect(() => read(text.replace('-4', 'x'), pieceBytes)).toThrow(/line 7: "x"/);
      expect(() => read(text.replace('3 2 3', '3 2 4'), pieceBytes)).toThrow(/line 8: the file ends after 3 of the 4/);
    }
  });

  test('rounds every number as JavaScript does', () => {
    const words = Array.from({ length: 20000 }, (_, k) =>
      (normal() * 10 ** (k % 2 ? (k % 600) - 300 : k % 7)).toExponential(k % 31),
    );
    words.push('9007199254740993', '9007199254740993.0000000001', '4.9e-324', '1.7976931348623157e308', '0e999');
    const { re } = parseMatrix(Buffer.from(market('array real general', `${words.length} 1`, ...words)), 'a');
    expect(words.filter((word, k) => Number(word) !== re[k])).toEqual([]);
  });
});

describe('tables', () => {
  test.each([
    '1.5,-2\n1000,4e0',
    '\ufeffx,y\r\n1.5,-2\r\n1000,4\r\n,\r\n',
    'Survey of 2020\n\n"x, in m";y\n1,5;-2\n1.000;4\n',
    utf16('x\ty\r\n1,5\t−2\r\n1000\t4\r\n'),
    '# comment\n  1.5   -2\n1D3 \t4\r',
    'sep=;\n1.5;-2;\n1000;4;\n',
    '"1.5","-2"\n"1,000","4"\n',
    '1,5 -2\n1000 4\n',
    ',0,1\n0,1.5,-2\n1,1000,4\n',
    '"","V1","V2"\n"1",1.5,-2\n"2",1000,4\n',
  ])('reads case %#', (content) => expect(rowsIn(content).flat()).toEqual([1.5, -2, 1000, 4]));

  test('reads complex cells', () => {
    expect(rowsIn('(1e-3-2e+1j), 1.5 + 2i,-3j,4').flat(2)).toEqual([0.001, -20, 1.5, 2, 0, -3, 4, 0]);
  });

  test('does not guess whether 1,5 is one number', () => {
    const file = path('b.csv', '1,5\n2,25\n');
    expect(() => readVectors(file, 2, 'rows')).toThrow(/line 1: the comma in "1,5" .* --decimal comma/);
    expect([...readVectors(file, 2, 'rows', { decimal: 'comma' })[0].re]).toEqual([1.5, 2.25]);
    expect(readVectors(file, 2, 'rows', { decimal: 'point' })).toHaveLength(2);
    expect(rowsIn('1,05\n2\n')).toEqual([[1.05], [2]]);
  });

  test.each([
    ['1,2,3\n4,,6\n', /line 2: the cell in column 2 is empty/],
    ['1,2,3\n4,5,\n', /line 2: this row has 2 numbers and line 1 has 3/],
    ['nan;2\n3;4\n', /line 1: in column 1, "nan" is not a finite number/],
    ['1\n#DIV/0!\n', /line 2: .* not a finite number/],
    ['x y\n1 2\n3 four\n', /line 3: in column 2, "four" is not a number/],
    ['x,y,z\nabout 1,2,3\n4,5,6\n', /line 2: in column 1, "about 1" is not a number/],
    ['x,y,z\n1,2,\n4,5,\n', /line 2: the cell in column 3 is empty/],
    ['', /is empty/],
    ['PK\x03\x04', /zip archive/],
  ])('refuses case %#', (content, message) => expect(() => rowsIn(content)).toThrow(message));
});

describe('files', () => {
  const [real, complex] = [false, true].map((kind) => randomMatrix(normal, 4, 3, kind));

  test.each(['mtx', 'mtx.gz', 'npy', 'csv', 'txt'])('.%s keeps every bit, and is not overwritten', (extension) => {
    for (const [k, a] of [real, complex, toSparse(complex)].entries()) {
      writeMatrix(path(`${k}.${extension}`), a);
      expect(distance(toDense(readMatrix(path(`${k}.${extension}`))), toDense(a))).toBe(0);
    }
    expect(() => writeMatrix(path(`0.${extension}`), real)).toThrow(/exists/);
  });

  test('a vector is written as a column, and anything else is refused', () => {
    writeMatrix(path('vector.npy'), { re: [1, 2], im: [3, 4] });
    writeMatrix(path('list.csv'), [1, 2]);
    expect(readMatrix(path('vector.npy'))).toMatchObject({ rows: 2, columns: 1, im: Float64Array.of(3, 4) });
    expect(readMatrix(path('list.csv'))).toMatchObject({ rows: 2, columns: 1, re: Float64Array.of(1, 2) });
    for (const other of [null, 'x', {}]) expect(() => writeMatrix(path('no.mtx'), other)).toThrow(/must be a list/);
  });

  test('a vector of the wrong length is refused', () => {
    expect(() => readVectors(path('short.txt', '1\n2\n'), 3, 'rows in A')).toThrow(
      /is 2 × 1, but there are 3 rows in A/,
    );
    const gapped = path('gap.csv', 'b\n1\n\n2\n');
    expect(() => readVectors(gapped, 3, 'rows in A')).toThrow(/line 3: this line is empty, which leaves 2 of 3 rows/);
    expect([...readVectors(gapped, 2, 'rows in A')[0].re]).toEqual([1, 2]);
  });

  test.skipIf(!scipyPython)('SciPy reads what we write, and we read what NumPy writes', () => {
    const types = ['<f8', '>f4', '<f2', '<i8', '>i2', '|u1', '<c8'];
    writeMatrix(path('sparse.mtx.gz'), toSparse(complex));
    for (const name of ['dense.mtx', 'dense.npy', 'dense.csv']) writeMatrix(path(name), complex);
    const program = `import numpy as np, scipy.io as io
a = np.load('dense.npy')
for b in io.mmread('sparse.mtx.gz').toarray(), io.mmread('dense.mtx'), np.loadtxt('dense.csv', complex, delimiter=','):
    assert (a == b).all()
np.save('back.npy', np.asfortranarray(a))
np.save('nan.npy', [[1, 2], [np.nan, 3]])
for k, kind in enumerate(${JSON.stringify(types)}): np.save(f'type{k}.npy', np.arange(6).reshape(2, 3).astype(kind))`;
    expect(spawnSync(scipyPython, ['-c', program], { cwd: path(), encoding: 'utf8' }).stderr).toBe('');
    expect(distance(readMatrix(path('back.npy')), complex)).toBe(0);
    types.forEach((_, k) => expect([...readMatrix(path(`type${k}.npy`)).re]).toEqual([0, 1, 2, 3, 4, 5]));
    expect(() => readMatrix(path('nan.npy'))).toThrow(/the entry \[1, 0\] is NaN/);
  });
});
