export type Spread = Record<"min" | "lowerQuartile" | "median" | "upperQuartile" | "max", number>;

/** Of at least one value. A quantile between two values lies on the line between them. */
export function spreadOf(values: readonly number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const quantile = (share: number): number => {
    const place = share * (sorted.length - 1);
    const below = sorted[Math.floor(place)];
    return below + (place % 1) * (sorted[Math.ceil(place)] - below);
  };
  const [min, lowerQuartile, median, upperQuartile, max] = [0, 0.25, 0.5, 0.75, 1].map(quantile);
  return { min, lowerQuartile, median, upperQuartile, max };
}
