//! Writes a study's tables and figures, and a page that shows them all.

use std::fs;
use std::path::Path;

use anyhow::Context;

use super::{Contender, Findings, Settings, figures, tables};

const REPORT: &str = "report.md";
const TABLES: &str = "tables";
const FIGURES: &str = "figures";
/// All that is written in the folder beside the log.
pub const NAMES: [&str; 3] = [REPORT, TABLES, FIGURES];

/// Returns the summary of times, as Markdown.
pub fn publish(findings: &Findings, folder: &Path) -> anyhow::Result<String> {
    let write = |name: &str, content: &[u8]| {
        let path = folder.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, content));
        written.with_context(|| format!("cannot write {}", path.display()))
    };
    let (sets, contenders) = (findings.sets(), findings.contenders());
    let overviews = [tables::summary, tables::wins, tables::times].map(|table| table(&sets, &contenders));
    let appendix: Vec<_> = contenders.iter().map(|&contender| tables::appendix(&sets, contender)).collect();
    let figures = contenders.chunk_by(Contender::is_on_a_par_with).flat_map(|on_a_par| figures::all(&sets, on_a_par));

    let Settings { rts, program, machine } = &findings.settings;
    let mut page = format!(
        "# Comparison of procedures\n\nTimes are of Phase 1 under `{rts}`, the fastest run where there are several.\n\n\
         - Program: {program}\n- Machine: {machine}\n"
    );
    for sheet in overviews.iter().chain(&appendix) {
        write(&format!("{TABLES}/{}.csv", sheet.name), &sheet.csv())?;
        write(&format!("{TABLES}/{}.md", sheet.name), sheet.markdown().as_bytes())?;
        page += &format!("\n## {}\n\n{}", sheet.title, sheet.markdown());
    }
    for figure in figures {
        let name = format!("{FIGURES}/{}.svg", figure.name);
        write(&name, figure.svg.as_bytes())?;
        page += &format!("\n## {0}\n\n![{0}]({name})\n", figure.title);
    }
    write(REPORT, page.as_bytes())?;
    Ok(overviews[0].markdown())
}
