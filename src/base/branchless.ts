// Math.max and Math.min compile to branches, which mispredict half the time on a trace's data.
// These take whole numbers whose difference fits in 32 bits.

export function larger(first: number, second: number): number {
  const lead = (first - second) | 0;
  return (first - (lead & (lead >> 31))) | 0;
}

export function smaller(first: number, second: number): number {
  const lead = (first - second) | 0;
  return (second + (lead & (lead >> 31))) | 0;
}
