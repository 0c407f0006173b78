/** A program for the tests of the library cache: it runs one native kernel and prints 0² + 1² + … + 9². */
import { kernel } from '../../src/kernel/kernel.js';
import { selectBackend } from '../../src/kernel/select-backend.js';

const backend = selectBackend({ backend: 'native', threads: 1 }, console.error);
const squares = kernel('squares', { backend, precision: 'double', lanes: 1 }, {}, (i) => [i.toReal().square()]);
console.log(squares(10, {})[0]);
