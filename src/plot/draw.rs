//! Lays a figure out and draws it on any backend.

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Coordinates, Figure, Line, Marker, Panel, Series, palette};
use crate::model::text::printable;

/// Plotters rounds to whole pixels, so it draws on a finer grid, and the result is scaled down.
pub const GRID: i32 = 4;

// In displayed pixels.
const WIDTH: i32 = 1080;
const MARGIN: i32 = 16;
const PANEL_HEIGHT: i32 = 370;
const LINE_HEIGHT: i32 = 22;
const KEY_WIDTH: i32 = 36;
const TEXT_SIZE: i32 = 17;

type Area<B> = DrawingArea<B, Shift>;
type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
type Pixel = (i32, i32);

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * GRID).into_font().color(&BLACK).pos(Pos::new(HPos::Left, VPos::Center))
}

fn text_width(text: &str, size: i32) -> i32 {
    font(size).font.box_size(text).map_or(0, |(width, _)| width as i32)
}

/// Safe to put into XML, and shortened to a width on the grid.
fn fitted(text: &str, size: i32, width: i32) -> String {
    let mut text = printable(text);
    while text_width(&text, size) > width && text.chars().count() > 2 {
        text = text.chars().take((text.chars().count() - 2).min(200)).chain(['…']).collect();
    }
    text
}

struct LegendEntry<'a> {
    series: &'a Series,
    text: String,
    /// On the grid.
    left: i32,
    line: i32,
}

/// The legend of a row of panels, wrapped.
fn legend(row: &[Panel]) -> Vec<LegendEntry<'_>> {
    let named = row.iter().flat_map(|panel| &panel.series).filter(|series| !series.name.is_empty());
    let (first, mut left, mut line) = (3 * MARGIN * GRID, 0, 0);
    let entries = named
        .filter(|series| series.all_points().any(|(x, y)| (x + y).is_finite()))
        .unique_by(|series| &series.name);
    let placed = entries.map(|series| {
        let text = fitted(&series.name, TEXT_SIZE, WIDTH * GRID / 2);
        let width = text_width(&text, TEXT_SIZE) + (KEY_WIDTH + 30) * GRID;
        if first + left + width > WIDTH * GRID {
            (left, line) = (0, line + 1);
        }
        left += width;
        LegendEntry { series, text, left: first + left - width, line }
    });
    placed.collect()
}

fn legend_height(entries: &[LegendEntry]) -> i32 {
    entries.last().map_or(0, |last| (last.line + 1) * LINE_HEIGHT) + MARGIN
}

fn heading_height(figure: &Figure) -> i32 {
    MARGIN + 32 + LINE_HEIGHT * figure.notes.len() as i32
}

/// In displayed pixels.
pub fn size(figure: &Figure) -> (u32, u32) {
    let rows: i32 = figure.rows.iter().map(|row| PANEL_HEIGHT + legend_height(&legend(row))).sum();
    (WIDTH as u32, (heading_height(figure) + rows) as u32)
}

pub fn figure<B: DrawingBackend>(root: &Area<B>, figure: &Figure) -> Drawn<B> {
    root.fill(&WHITE)?;
    let room = (WIDTH - 2 * MARGIN) * GRID;
    root.draw_text(
        &fitted(&figure.title, 24, room),
        &font(24),
        (MARGIN * GRID, (MARGIN + 10) * GRID),
    )?;
    for (index, note) in (0..).zip(&figure.notes) {
        let top = MARGIN + 38 + index * LINE_HEIGHT;
        root.draw_text(
            &fitted(note, TEXT_SIZE, room),
            &font(TEXT_SIZE).color(&RGBColor(70, 70, 70)),
            (MARGIN * GRID, top * GRID),
        )?;
    }
    let mut top = heading_height(figure);
    for row in &figure.rows {
        let strip = root.clone().shrink((0, top * GRID), (WIDTH * GRID, PANEL_HEIGHT * GRID));
        for (area, content) in strip.split_evenly((1, row.len())).iter().zip(row) {
            panel(root, area, content)?;
        }
        top += PANEL_HEIGHT;
        let entries = legend(row);
        for LegendEntry { series, text, left, line } in &entries {
            let (middle, right) =
                ((top + line * LINE_HEIGHT + LINE_HEIGHT / 2) * GRID, left + KEY_WIDTH * GRID);
            if !series.boxes.is_empty() {
                let corners = [(left + 16 * GRID, middle - 7 * GRID), (right, middle + 7 * GRID)];
                root.draw(&Rectangle::new(corners, series.color.rgb().filled()))?;
            }
            line_through(root, series, vec![(*left, middle), (right, middle)])?;
            marker(root, series, (left.midpoint(right), middle))?;
            root.draw_text(text, &font(TEXT_SIZE), (right + 6 * GRID, middle))?;
        }
        top += legend_height(&entries);
    }
    root.present()
}

fn panel<B: DrawingBackend>(root: &Area<B>, area: &Area<B>, panel: &Panel) -> Drawn<B> {
    let width = area.dim_in_pixel().0 as i32;
    let points = || panel.series.iter().flat_map(Series::all_points);
    let mut y = panel.y.ruler(points().map(|point| point.1), 7);
    y.ticks.iter_mut().for_each(|tick| tick.1 = fitted(&tick.1, TEXT_SIZE, width * 2 / 5));
    let widest = y.ticks.iter().map(|tick| text_width(&tick.1, TEXT_SIZE)).max().unwrap_or(0);
    let label_area = widest.max(24 * GRID) + 36 * GRID;
    let x_ruler = |most_ticks| panel.x.ruler(points().map(|point| point.0), most_ticks);
    let has_room = |ticks: &[(f64, String)]| {
        let widest = ticks.iter().map(|tick| text_width(&tick.1, TEXT_SIZE)).max().unwrap_or(0);
        (widest + 16 * GRID) * ticks.len() as i32 <= width - label_area - 16 * GRID
    };
    let most_ticks = (width / GRID / 75).clamp(5, 10) as usize;
    let x = (3..=most_ticks)
        .rev()
        .map(x_ruler)
        .find(|ruler| has_room(&ruler.ticks))
        .unwrap_or_else(|| x_ruler(2));
    let ends_right = |series: &&Series| {
        series.points.last().is_some_and(|last| points().all(|point| point.0 <= last.0))
    };
    let endings_right = panel.series.iter().filter(ends_right).flat_map(|series| &series.ending);
    let room_right = endings_right.map(|text| text_width(text, TEXT_SIZE)).max().unwrap_or(0);
    let mut chart = ChartBuilder::on(area)
        .margin(10 * GRID)
        .margin_top(34 * GRID)
        .margin_right(room_right.max(22 * GRID))
        .x_label_area_size(46 * GRID)
        .y_label_area_size(label_area)
        .build_cartesian_2d(x, y)?;
    let label_font = ("sans-serif", TEXT_SIZE * GRID);
    chart
        .configure_mesh()
        .bold_line_style(RGBColor(228, 228, 228).stroke_width(GRID as u32))
        .axis_style(palette::GREY.rgb().stroke_width(GRID as u32))
        .set_all_tick_mark_size(4 * GRID)
        .label_style(label_font)
        .axis_desc_style(label_font)
        .x_desc(&panel.x.label)
        .y_desc(&panel.y.label)
        .draw()?;
    let title = fitted(&panel.title, 19, width - 24 * GRID);
    let title_left = (10 * GRID + label_area).min(width - 12 * GRID - text_width(&title, 19));
    area.draw_text(&title, &font(19), (title_left, 19 * GRID))?;
    let pixel = |&(x, y): &Coordinates| {
        let position = (panel.x.position(x), panel.y.position(y));
        (position.0 + position.1).is_finite().then(|| chart.backend_coord(&position))
    };
    panel.series.iter().try_for_each(|content| series(root, content, &pixel))?;
    endings(root, panel, &pixel)
}

/// Names each line where it ends. Names that end in one column are moved down until they are apart.
fn endings<B: DrawingBackend>(
    root: &Area<B>,
    panel: &Panel,
    pixel: &dyn Fn(&Coordinates) -> Option<Pixel>,
) -> Drawn<B> {
    let ends = panel.series.iter().filter_map(|series| {
        Some((pixel(series.points.last()?)?, series.ending.as_ref()?, series.color.rgb()))
    });
    let mut above: Option<Pixel> = None;
    for ((x, y), text, color) in ends.sorted_by_key(|end| end.0) {
        let y =
            above.filter(|above| above.0 == x).map_or(y, |above| y.max(above.1 + TEXT_SIZE * GRID));
        root.draw_text(text, &font(TEXT_SIZE).color(&color), (x + 8 * GRID, y))?;
        above = Some((x, y));
    }
    Ok(())
}

fn series<B: DrawingBackend>(
    root: &Area<B>,
    series: &Series,
    pixel: &dyn Fn(&Coordinates) -> Option<Pixel>,
) -> Drawn<B> {
    let both = |[first, second]: &[Coordinates; 2]| Some([pixel(first)?, pixel(second)?]);
    let outline = series.shade.iter().filter_map(pixel).dedup().collect_vec();
    if outline.len() > 2 {
        root.draw(&Polygon::new(outline, series.color.rgb().mix(0.2).filled()))?;
    }
    for corners in series.boxes.iter().filter_map(both) {
        root.draw(&Rectangle::new(corners, series.color.rgb().filled()))?;
    }
    for ends in series.bars.iter().filter_map(both) {
        let caps = ends.map(|(x, y)| [(x - 4 * GRID, y), (x + 4 * GRID, y)]);
        for stroke in [ends, caps[0], caps[1]] {
            root.draw(&PathElement::new(stroke, series.color.rgb().stroke_width(5)))?;
        }
    }
    let pixels = series.points.iter().map(pixel).collect_vec();
    for stretch in pixels.split(Option::is_none) {
        line_through(root, series, stretch.iter().flatten().copied().dedup().collect())?;
    }
    pixels.into_iter().flatten().try_for_each(|at| marker(root, series, at))?;
    for (point, text) in &series.captions {
        let centred = font(TEXT_SIZE).pos(Pos::new(HPos::Center, VPos::Center));
        pixel(point).map_or(Ok(()), |at| root.draw_text(&printable(text), &centred, at))?;
    }
    Ok(())
}

fn line_through<B: DrawingBackend>(
    root: &Area<B>,
    series: &Series,
    pixels: Vec<Pixel>,
) -> Drawn<B> {
    let style = series.color.rgb().stroke_width(2 * GRID as u32);
    // Plotters draws a spike where a thick line doubles back, so the line is cut at such corners.
    let doubles_back = |&at: &usize| {
        let [a, b, c] = [pixels[at - 1], pixels[at], pixels[at + 1]];
        (b.0 - a.0) * (c.0 - b.0) + (b.1 - a.1) * (c.1 - b.1) < 0
    };
    let last = pixels.len().saturating_sub(1);
    let cuts = itertools::chain!([0], (1..last).filter(doubles_back), [last]).dedup();
    cuts.tuple_windows().try_for_each(|(from, to)| {
        match (series.line, pixels[from..=to].to_vec()) {
            (None, _) => Ok(()),
            (Some(Line::Solid), path) => root.draw(&PathElement::new(path, style)),
            (Some(Line::Dashed), path) => {
                root.draw(&DashedPathElement::new(path, 7 * GRID, 5 * GRID, style))
            }
        }
    })
}

fn marker<B: DrawingBackend>(root: &Area<B>, series: &Series, at @ (x, y): Pixel) -> Drawn<B> {
    let (filled, outline, radius) =
        (series.color.rgb().filled(), series.color.rgb().stroke_width(7), 4 * GRID);
    match series.marker {
        None => Ok(()),
        Some(Marker::Dot) => root.draw(&Circle::new(at, radius, filled)),
        Some(Marker::Ring) => root.draw(&Circle::new(at, radius + 3 * GRID, outline)),
        Some(Marker::Square) => {
            root.draw(&Rectangle::new([(x - 14, y - 14), (x + 14, y + 14)], filled))
        }
        Some(Marker::Triangle) => root.draw(&TriangleMarker::new(at, radius + 6, filled)),
        Some(Marker::Cross) => root.draw(&Cross::new(at, radius, outline)),
    }
}
