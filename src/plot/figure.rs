//! A finished drawing, as SVG, PNG or PDF.

use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::Tree;

use super::fonts;
use crate::problem::{Code, Problem};

/// A PNG has this many pixels across for each that the plot was laid out in: 330 to the inch at the usual width on a page.
const PNG_SCALE: u32 = 3;
/// CSS has 96 pixels to the inch, and PDF 72 points.
const POINTS_PER_PIXEL: f32 = 0.75;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageFormat {
    /// It stands alone: no script, no style sheet and no outside font.
    Svg,
    Png,
    Pdf,
}

impl ImageFormat {
    pub const ALL: [Self; 3] = [Self::Svg, Self::Png, Self::Pdf];

    pub fn of_extension(extension: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.extension() == extension)
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Png => "image/png",
            Self::Pdf => "application/pdf",
        }
    }
}

/// SVG elements, with those of the title and the subtitle apart, since a paper gives a figure a caption of its own.
pub struct Figure {
    /// In pixels, with the heading.
    pub(super) size: (u32, u32),
    pub(super) heading: String,
    pub(super) heading_height: u32,
    pub(super) body: String,
}

impl Figure {
    pub fn svg(&self, has_title: bool) -> String {
        let (heading, lift) = if has_title { (&self.heading[..], 0) } else { ("", self.heading_height) };
        let (width, height) = (self.size.0, self.size.1 - lift);
        format!(
            "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" xmlns=\"http://www.w3.org/2000/svg\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#FFFFFF\"/>\n{heading}<g transform=\"translate(0 -{lift})\">\n{}</g>\n</svg>\n",
            self.body
        )
    }

    pub fn written(&self, format: ImageFormat, has_title: bool) -> Result<Vec<u8>, Problem> {
        let svg = self.svg(has_title);
        let written = match format {
            ImageFormat::Svg => return Ok(svg.into()),
            ImageFormat::Png => png(&fonts::typeset(&svg)?),
            ImageFormat::Pdf => pdf(&fonts::typeset(&svg)?),
        };
        written.ok_or_else(|| Problem::new(Code::Internal, format!("The plot could not be written as {format:?}.")))
    }

    /// The most memory that [`Self::written`] takes.
    pub fn working_bytes(&self, format: ImageFormat) -> u64 {
        /// Fonts, which a PDF copies while it picks out their letters.
        const FONT_BYTES: u64 = 32 << 20;
        /// A parsed element takes about this many times its text.
        const PARSED: u64 = 16;
        let parsed = FONT_BYTES + PARSED * (self.heading.len() + self.body.len()) as u64;
        match format {
            ImageFormat::Svg => 0,
            ImageFormat::Pdf => parsed,
            // Four bytes a pixel, and the encoder's copy of them.
            ImageFormat::Png => parsed + 8 * u64::from(self.size.0 * PNG_SCALE) * u64::from(self.size.1 * PNG_SCALE),
        }
    }
}

fn png(picture: &Tree) -> Option<Vec<u8>> {
    let size = picture.size().to_int_size();
    let mut pixels = Pixmap::new(size.width() * PNG_SCALE, size.height() * PNG_SCALE)?;
    resvg::render(picture, Transform::from_scale(PNG_SCALE as f32, PNG_SCALE as f32), &mut pixels.as_mut());
    pixels.encode_png().ok()
}

/// One page of the picture's own size, with its text as text.
fn pdf(picture: &Tree) -> Option<Vec<u8>> {
    let size = Size::from_wh(picture.size().width() * POINTS_PER_PIXEL, picture.size().height() * POINTS_PER_PIXEL)?;
    let mut document = krilla::Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(picture, size, SvgSettings::default())?;
    surface.finish();
    page.finish();
    document.finish().ok()
}
