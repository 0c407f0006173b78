/** Which UTF-16 a text file is in, if any: by its byte-order mark, or by a zero byte among its first letters. */
export function utf16Of(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'utf-16le' : 'utf-16be';
  const firstZero = bytes.subarray(0, 8).indexOf(0);
  if (firstZero < 0) return undefined;
  return firstZero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}
