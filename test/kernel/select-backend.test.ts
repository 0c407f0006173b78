import { afterEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../src/errors.js';
import { findCompiler } from '../../src/kernel/compiler.js';
import { selectBackend } from '../../src/kernel/select-backend.js';
import { hasClang } from '../support/backends.js';

afterEach(() => vi.unstubAllEnvs());

it('prefers the native back end, without a warning', () => {
  const warn = vi.fn();
  expect(selectBackend({ threads: 1 }, warn)).toMatchObject({ name: 'native', threads: 1 });
  expect(warn).not.toHaveBeenCalled();
});

it.skipIf(!hasClang)('takes the compiler that CC names', () => {
  vi.stubEnv('CC', 'clang');
  expect(findCompiler()).toMatchObject({ command: 'clang', fingerprint: expect.stringContaining('__clang__') });
});

it('says so when it passes over the compiler that CC names', () => {
  const warn = vi.fn();
  vi.stubEnv('CC', 'no-such-compiler');
  expect(selectBackend({ threads: 1 }, warn).name).toBe('native');
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/CC is "no-such-compiler".*is used/)]]);
});

describe('without a compiler', () => {
  function select(backend, warn) {
    vi.stubEnv('PATH', import.meta.dirname);
    vi.stubEnv('CC', '');
    return selectBackend({ backend, threads: 1 }, warn);
  }

  it('falls back on JavaScript, with one warning that names the cure', () => {
    const warn = vi.fn();
    expect(select(undefined, warn).name).toBe('js');
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/no C compiler.*install GCC or Clang/)]]);
  });

  it('does not warn if JavaScript was asked for', () => {
    const warn = vi.fn();
    expect(select('js', warn).name).toBe('js');
    expect(warn).not.toHaveBeenCalled();
  });

  it('refuses a request for the native back end', () => {
    expect(() => select('native', vi.fn())).toThrow(InputError);
  });
});
