export interface Point {
  x: number;
  y: number;
}

/** A rectangle, by its centre. */
export interface Box extends Point {
  width: number;
  height: number;
}

/** A quadratic Bézier curve. */
export type Curve = [start: Point, control: Point, end: Point];

export function contains(box: Box, { x, y }: Point, margin = 0): boolean {
  return (
    Math.abs(x - box.x) < box.width / 2 + margin && Math.abs(y - box.y) < box.height / 2 + margin
  );
}

export function overlaps(one: Box, other: Box, margin = 0): boolean {
  return contains(
    { ...one, width: one.width + other.width, height: one.height + other.height },
    other,
    margin,
  );
}

export function distance(one: Point, other: Point): number {
  return Math.sqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2);
}

export function between(one: Point, other: Point, share: number): Point {
  return { x: one.x + share * (other.x - one.x), y: one.y + share * (other.y - one.y) };
}

/** With both shares equal, a point on the curve. With two, the control point of that stretch. */
export function along([start, control, end]: Curve, share: number, otherShare = share): Point {
  return between(between(start, control, share), between(control, end, share), otherShare);
}

/** Whether two segments cross at a point inside both. */
export function cross([a, b]: [Point, Point], [c, d]: [Point, Point]): boolean {
  const side = (from: Point, to: Point, { x, y }: Point): number =>
    (to.x - from.x) * (y - from.y) - (to.y - from.y) * (x - from.x);
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}
