//! Clipping to the unit square, and thinning of dense curves.

pub(super) type Point = [f64; 2];

/// A side of the unit square, as the distance by which a point is inside it.
type Side = fn(Point) -> f64;
const SIDES: [Side; 4] = [|p| p[0], |p| 1.0 - p[0], |p| p[1], |p| 1.0 - p[1]];

fn between(a: Point, b: Point, t: f64) -> Point {
    [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]
}

/// The unbroken stretches of a sequence with gaps.
pub(super) fn runs<T: Copy>(items: &[Option<T>]) -> Vec<Vec<T>> {
    let stretches = items.split(Option::is_none).filter(|run| !run.is_empty());
    stretches.map(|run| run.iter().flatten().copied().collect()).collect()
}

/// The fractions of the way from `a` to `b` at which the segment enters and leaves the square
/// (Liang and Barsky's method).
fn crossing(a: Point, b: Point) -> Option<(f64, f64)> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for side in SIDES {
        let (from, to) = (side(a), side(b));
        match (from < 0.0, to < 0.0) {
            (true, true) => return None,
            (true, false) => enter = enter.max(from / (from - to)),
            (false, true) => leave = leave.min(from / (from - to)),
            (false, false) => {}
        }
    }
    (enter <= leave).then_some((enter, leave))
}

/// The pieces of a polyline that lie in the square.
pub(super) fn clip_line(line: &[Point]) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    let mut unbroken = false;
    for (&a, &b) in line.iter().zip(line.iter().skip(1)) {
        let Some((enter, leave)) = crossing(a, b) else {
            unbroken = false;
            continue;
        };
        let end = between(a, b, leave);
        match pieces.last_mut() {
            Some(piece) if unbroken => piece.push(end),
            _ => pieces.push(vec![between(a, b, enter), end]),
        }
        unbroken = leave >= 1.0;
    }
    pieces
}

/// The part of a polygon that lies in the square (Sutherland and Hodgman's method).
pub(super) fn clip_polygon(mut corners: Vec<Point>) -> Vec<Point> {
    for side in SIDES {
        let mut kept = Vec::new();
        for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let (from, to) = (side(a), side(b));
            if from >= 0.0 {
                kept.push(a);
            }
            if (from < 0.0) != (to < 0.0) {
                kept.push(between(a, b, from / (from - to)));
            }
        }
        corners = kept;
    }
    corners
}

fn distance_to_segment(p: Point, a: Point, b: Point) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let squared_length = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
    let along = ((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / squared_length;
    let nearest = between(a, b, along.clamp(0.0, 1.0));
    (p[0] - nearest[0]).hypot(p[1] - nearest[1])
}

/// A polyline of fewer points that stays within `tolerance` of `line` (Douglas and Peucker's method).
pub(super) fn simplify(line: &[Point], tolerance: f64) -> Vec<Point> {
    // The method is quadratic at worst, so it runs on stretches of bounded length.
    const STRETCH: usize = 512;
    let Some(last) = line.len().checked_sub(1) else { return Vec::new() };
    let mut keep = vec![false; line.len()];
    keep[0] = true;
    let mut pending: Vec<_> =
        (0..last).step_by(STRETCH).map(|i| (i, last.min(i + STRETCH))).collect();
    while let Some((from, to)) = pending.pop() {
        keep[to] = true;
        let farthest = (from + 1..to)
            .map(|i| (i, distance_to_segment(line[i], line[from], line[to])))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((i, _)) = farthest.filter(|&(_, distance)| distance > tolerance) {
            pending.extend([(from, i), (i, to)]);
        }
    }
    line.iter().zip(keep).filter(|&(_, kept)| kept).map(|(&point, _)| point).collect()
}
