//! The log–log plot, as SVG.

use super::fit::Dimension;

/// The left, top, right and bottom of the axes.
const FRAME: [f64; 4] = [80.0, 50.0, 610.0, 420.0];
/// The part of each axis that is left clear at either end.
const MARGIN: f64 = 0.06;
/// The least distances between labels, along the bottom and up the side.
const X_LABEL_GAP: f64 = 36.0;
const Y_LABEL_GAP: f64 = 24.0;

pub(super) fn svg(dimension: &Dimension) -> String {
    let [left, top, right, bottom] = FRAME;
    let points = || dimension.counts.iter().map(|count| count.logs());
    let scale = |axis: usize, from: f64, to: f64| {
        let values = || points().chain(dimension.line()).map(|point| point[axis]);
        let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
        move |value: f64| from + (to - from) * (MARGIN + (1.0 - 2.0 * MARGIN) * (value - low) / (high - low).max(1e-9))
    };
    let (x, y) = (scale(0, left, right), scale(1, bottom, top));

    let mut marks = Vec::new();
    // Labels that would touch the last one are left out.
    let (mut last_x, mut last_y) = (f64::MAX, f64::MIN);
    for count in &dimension.counts {
        let (x, y) = (x(count.logs()[0]), y(count.logs()[1]));
        if last_x - x > X_LABEL_GAP {
            marks.push(format!(r#"<text x="{x:.1}" y="{}">{}</text>"#, bottom + 18.0, count.size));
            last_x = x;
        }
        if y - last_y > Y_LABEL_GAP {
            marks.push(format!(
                r#"<text x="{}" y="{:.1}" text-anchor="end">{}</text>"#,
                left - 6.0,
                y + 4.0,
                count.count
            ));
            last_y = y;
        }
        marks.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="steelblue"/>"#));
    }
    let [[x1, y1], [x2, y2]] = dimension.line().map(|[across, up]| [x(across), y(up)]);
    let (width, height) = (right - left, bottom - top);
    let middle = left.midpoint(right);
    let marks = marks.join("\n");
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="640" height="480" font-family="sans-serif" font-size="12" text-anchor="middle">
<rect width="640" height="480" fill="white"/>
<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="none" stroke="gray"/>
<text x="{middle}" y="32" font-size="16">Box-counting dimension {dimension}</text>
<text x="{middle}" y="462">Box size in pixels (logarithmic)</text>
<text transform="translate(18 235) rotate(-90)">BoxSizes (logarithmic)</text>
<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" stroke="darkorange" stroke-width="2"/>
{marks}
</svg>
"#
    )
}
