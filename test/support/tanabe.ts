/** The examples of Tanabe, "Projection method for solving a singular system of linear equations and its applications". */

// prettier-ignore
export const PROBLEM_1 = {
  a: [[-3.2, 2.9, 1.6, 0.1], [0, -1.1, 2.3, 1], [5.1, 4.8, 0.2, 4.9], [2, 1.1, 1.9, -2.9]],
  b: [1.4, 2.2, 15, 2.1],
};

// prettier-ignore
export const PROBLEM_4 = {
  a: [[1, 3, 2, -1], [1, 2, -1, -2], [1, -1, 2, 3], [2, 1, 1, 1], [5, 5, 4, 1], [4, -1, 5, 7]],
  b: [5, 0, 5, 5, 15, 15],
};

// prettier-ignore
export const PROBLEM_5 = {
  a: [[1, 0, -1, 1], [0, 1, 1, 0], [1, 0, 1, 1]],
  inverse: [[0.25, 0, 0.25], [0.5, 1, -0.5], [-0.5, 0, 0.5], [0.25, 0, 0.25]],
};

export const tridiagonal = (order, below, on, above) =>
  Array.from({ length: order }, (_, i) => Array.from({ length: order }, (_, j) => [below, on, above][j - i + 1] ?? 0));

const SIX = tridiagonal(84, 8, 6, 1);
export const PROBLEM_6 = { a: SIX, b: SIX.map((row) => row.reduce((sum, x) => sum + x)) };
