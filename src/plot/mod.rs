//! Figures as plain values, and their rendering to SVG or PNG with a built-in font.

mod axis;
#[cfg(feature = "plot")]
mod bridge;
#[cfg(feature = "plot")]
mod draw;
#[cfg(feature = "plot")]
mod render;

pub use axis::{Axis, Scale};
#[cfg(feature = "cli")]
pub use render::ImageFormat;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub u8, pub u8, pub u8);

impl Color {
    /// Light enough to write on.
    pub fn pale(self) -> Self {
        let lightened = |part: u8| 255 - (255 - part) / 4;
        Self(lightened(self.0), lightened(self.1), lightened(self.2))
    }
}

/// The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
pub mod palette {
    use super::Color;

    pub const BLUE: Color = Color(0, 114, 178);
    pub const VERMILION: Color = Color(213, 94, 0);
    pub const GREEN: Color = Color(0, 158, 115);
    pub const ORANGE: Color = Color(230, 159, 0);
    pub const PURPLE: Color = Color(204, 121, 167);
    pub const SKY: Color = Color(86, 180, 233);
    pub const BLACK: Color = Color(0, 0, 0);
    pub const GREY: Color = Color(130, 130, 130);

    pub const ALL: [Color; 7] = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK];
}

/// A figure, ready to be rendered. That needs the cargo feature `plot`.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(crate) title: String,
    /// Lines under the title.
    pub(crate) notes: Vec<String>,
    /// Rows of panels. Each row has one legend, below it.
    pub(crate) rows: Vec<Vec<Panel>>,
}

#[derive(Clone, Debug)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Solid,
    Dashed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Dot,
    Ring,
    Square,
    Triangle,
    Cross,
}

impl Marker {
    /// For telling series apart without colour.
    pub const FILLED: [Marker; 4] = [Marker::Dot, Marker::Square, Marker::Triangle, Marker::Cross];
}

pub type Coordinates = (f64, f64);

/// One entry of a legend, and all that is drawn in its style. Points that an axis cannot show are
/// left out, and break the line.
#[derive(Clone, Debug)]
pub struct Series {
    /// An empty one stays out of the legend.
    name: String,
    color: Color,
    line: Option<Line>,
    marker: Option<Marker>,
    points: Vec<Coordinates>,
    /// The two ends of each error bar.
    bars: Vec<[Coordinates; 2]>,
    /// Opposite corners of filled boxes.
    boxes: Vec<[Coordinates; 2]>,
    /// The outline of an area that is tinted.
    shade: Vec<Coordinates>,
    /// Text that is centred on a point.
    captions: Vec<(Coordinates, String)>,
    /// Text in the series' colour, after its last point.
    ending: Option<String>,
}

impl Series {
    pub fn new(
        name: impl Into<String>,
        color: Color,
        points: impl IntoIterator<Item = Coordinates>,
    ) -> Self {
        let (bars, boxes, shade, captions, ending) = Default::default();
        Self {
            name: name.into(),
            color,
            line: None,
            marker: None,
            points: Vec::from_iter(points),
            bars,
            boxes,
            shade,
            captions,
            ending,
        }
    }

    pub fn line(self, line: Line) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn marker(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    pub fn bars(self, bars: impl IntoIterator<Item = [Coordinates; 2]>) -> Self {
        Self { bars: Vec::from_iter(bars), ..self }
    }

    pub fn boxes(self, boxes: impl IntoIterator<Item = [Coordinates; 2]>) -> Self {
        Self { boxes: Vec::from_iter(boxes), ..self }
    }

    pub fn shaded(self, outline: impl IntoIterator<Item = Coordinates>) -> Self {
        Self { shade: Vec::from_iter(outline), ..self }
    }

    pub fn captions(self, captions: impl IntoIterator<Item = (Coordinates, String)>) -> Self {
        Self { captions: Vec::from_iter(captions), ..self }
    }

    pub fn ending(self, text: &str) -> Self {
        Self { ending: Some(text.into()), ..self }
    }

    fn all_points(&self) -> impl Iterator<Item = Coordinates> {
        let corners = self.bars.iter().chain(&self.boxes).flatten().chain(&self.shade);
        self.points.iter().chain(corners).chain(self.captions.iter().map(|(at, _)| at)).copied()
    }
}
