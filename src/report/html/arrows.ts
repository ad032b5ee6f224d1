import {
  along,
  between,
  contains,
  distance,
  overlaps,
  type Box,
  type Curve,
  type Point,
} from "./geometry.js";

const BENDS = [0, 22, -22, 45, -45, 75, -75, 110, -110, 150, -150];
const LABEL_PLACES = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.2, 0.8];
const LABEL_HEIGHT = 20;
const SAMPLE_SPACING = 12;
const CLEARANCE = 9;
/** A crowded picture gets one pass, in which each arrow avoids only the operations. */
const MOST_ARROWS_REFINED = 40;

export interface ArrowRequest {
  from: Box;
  to: Box;
  labelWidth: number;
}

export interface Route {
  curve: Curve;
  label: Box;
  points: Point[];
}

/** Bends each arrow and places its label, so as to keep clear of the obstacles and the others. */
export function routeArrows(requests: ArrowRequest[], obstacles: Box[]): Route[] {
  const refined = requests.length <= MOST_ARROWS_REFINED;
  const routes: Route[] = [];
  for (let pass = 0; pass < (refined ? 3 : 1); pass++) {
    requests.forEach((request, index) => {
      const others = refined ? routes.filter((_, other) => other !== index) : [];
      routes[index] =
        request.from === request.to ? loop(request) : bestRoute(request, obstacles, others);
    });
  }
  return routes;
}

function bestRoute(
  { from, to, labelWidth }: ArrowRequest,
  obstacles: Box[],
  others: Route[],
): Route {
  const inTheWay = obstacles.filter((box) => box !== from && box !== to);
  const otherPoints = others.flatMap(({ points }) => points);
  let best: { route: Route; cost: number } | undefined;
  for (const bend of BENDS) {
    const curve = curveBetween(from, to, bend);
    const points = samples(curve);
    let curveCost = Math.abs(bend) / 6;
    for (const point of points) {
      if (best && curveCost >= best.cost) break;
      if (inTheWay.some((box) => contains(box, point, 8))) curveCost += 40;
      if (others.some(({ label }) => contains(label, point, 3))) curveCost += 6;
      if (otherPoints.some((other) => distance(point, other) < CLEARANCE)) curveCost += 1;
    }
    for (const place of LABEL_PLACES) {
      if (best && curveCost >= best.cost) break;
      const label = { ...along(curve, place), width: labelWidth, height: LABEL_HEIGHT };
      const cost =
        curveCost +
        8 * Math.abs(place - 0.5) +
        60 * obstacles.filter((box) => overlaps(box, label, 4)).length +
        60 * others.filter((other) => overlaps(other.label, label, 4)).length +
        30 * Number(contains(label, curve[2], 12)) +
        6 * otherPoints.filter((point) => contains(label, point, 3)).length;
      if (!best || cost < best.cost) best = { route: { curve, label, points }, cost };
    }
  }
  return best?.route as Route;
}

/** From the rim of one box to the rim of the other, passing `bend` to the side of the direct line. */
function curveBetween(from: Box, to: Box, bend: number): Curve {
  const middle = between(from, to, 0.5);
  const scale = (2 * bend) / distance(from, to);
  const control = { x: middle.x + scale * (to.y - from.y), y: middle.y - scale * (to.x - from.x) };
  const whole: Curve = [from, control, to];
  const rimOf = (box: Box, inside: number, outside: number): number => {
    for (let step = 0; step < 12; step++) {
      const share = (inside + outside) / 2;
      if (contains(box, along(whole, share), 3)) inside = share;
      else outside = share;
    }
    return outside;
  };
  const [start, end] = [rimOf(from, 0, 0.6), rimOf(to, 1, 0.4)];
  return [along(whole, start), along(whole, start, end), along(whole, end)];
}

function samples(curve: Curve): Point[] {
  const length = distance(curve[0], curve[1]) + distance(curve[1], curve[2]);
  const count = Math.min(Math.ceil(length / SAMPLE_SPACING) + 1, 100);
  return Array.from({ length: count + 1 }, (_, index) => along(curve, index / count));
}

function loop({ from: { x, y, width }, labelWidth }: ArrowRequest): Route {
  const rim = x + width / 2 + 3;
  const curve: Curve = [
    { x: rim, y: y - 16 },
    { x: rim + 90, y },
    { x: rim, y: y + 16 },
  ];
  const label = { x: rim + 52 + labelWidth / 2, y, width: labelWidth, height: LABEL_HEIGHT };
  return { curve, label, points: samples(curve) };
}
