/** Such as `; did you mean --model?`, or nothing if no name is close to the word. */
export function suggestion(word: string, names: string[], prefix = ""): string {
  const typed = word.toLowerCase();
  const distances = names
    .map((name) => name.toLowerCase())
    .map((name) => (typed.length >= 3 && name.startsWith(typed) ? 0 : editDistance(typed, name)));
  const least = Math.min(...distances);
  if (least > Math.min(2, Math.floor(typed.length / 3))) return "";
  const closest = names.filter((_, position) => distances[position] === least);
  return `; did you mean ${closest.map((name) => prefix + name).join(" or ")}?`;
}

/** Swapping two neighbours counts as one edit. */
function editDistance(first: string, second: string): number {
  const rows = [Array.from({ length: second.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= first.length; row++) {
    rows.push([row]);
    for (let column = 1; column <= second.length; column++) {
      const differs = first[row - 1] !== second[column - 1];
      const isSwap =
        row > 1 &&
        column > 1 &&
        first[row - 1] === second[column - 2] &&
        first[row - 2] === second[column - 1];
      rows[row][column] = Math.min(
        rows[row - 1][column] + 1,
        rows[row][column - 1] + 1,
        rows[row - 1][column - 1] + Number(differs),
        isSwap ? rows[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return rows[first.length][second.length];
}
