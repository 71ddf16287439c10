//! The setting of a plot's text, for the formats that carry their letters' shapes.
//!
//! DejaVu Sans is built in, so a plot looks the same on every machine, even one with no fonts. It has the Latin, Greek,
//! Cyrillic, Arabic and Hebrew scripts. Other letters, such as Chinese ones, come from the machine's own fonts.

use std::collections::BTreeSet;
use std::sync::Arc;

use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{FontResolver, Group, Node, Options, Tree};

use crate::problem::{Code, Problem};
use crate::wording::quoted;

/// The weight from which CSS takes a font for bold.
const BOLD: u16 = 600;

/// Parses a plot, and sets its text. Refuses one with letters that no font has, which would come out as empty boxes.
pub fn typeset(svg: &str) -> Result<Tree, Problem> {
    let mut missing = BTreeSet::new();
    for takes_machines_fonts in [false, true] {
        let picture = Tree::from_str(svg, &options(takes_machines_fonts))
            .map_err(|cause| Problem::new(Code::Internal, format!("The plot could not be read back: {cause}.")))?;
        missing.clear();
        find_missing(picture.root(), &mut missing);
        if missing.is_empty() {
            return Ok(picture);
        }
    }
    let detail = format!(
        "No font on this machine has the letters {}, so they cannot be drawn in a PNG or a PDF. Install a font that has them, \
         such as one of the Noto family, or take the plot as SVG.",
        quoted(&missing.into_iter().collect::<String>())
    );
    Err(Problem::new(Code::NoResults, detail))
}

fn options(takes_machines_fonts: bool) -> Options<'static> {
    let mut fonts = Database::new();
    let [regular, bold] = [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|file| fonts.load_font_source(Source::Binary(Arc::new(file)))[0]);
    if takes_machines_fonts {
        fonts.load_system_fonts();
    }
    let font_resolver = FontResolver {
        select_font: Box::new(move |font, _| Some(if font.weight() >= BOLD { bold } else { regular })),
        ..FontResolver::default()
    };
    Options { fontdb: Arc::new(fonts), font_resolver, ..Options::default() }
}

/// Glyph 0 is a font's sign for a letter that it lacks.
fn find_missing(group: &Group, missing: &mut BTreeSet<String>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => find_missing(inner, missing),
            Node::Text(text) => {
                let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                missing.extend(glyphs.filter(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.clone()));
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
}
