use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::analysis::Spec;
use crate::dea::Extra;
use crate::dea::{Class, Rts, Status};
use crate::parts::Catalogue;
use crate::parts::evidence::Breakdown;
use crate::record::Records;
use crate::record::{Layout, Peer, Summary};
use crate::table::{self, ReadOptions, Roles};

fn full_layout() -> Layout {
    Layout {
        variables: vec!["staff".into(), "=loans".into()],
        inputs: 1,
        outputs: 1,
        has_projection: true,
        has_weights: true,
        extras: vec!["period".into()],
        ..Layout::default()
    }
}

fn leeds() -> Record {
    Record {
        row: 2,
        id: "Leeds".into(),
        status: Status::Ok,
        score: Some(0.8),
        efficiency: Some(0.8),
        class: Some(Class::Inefficient),
        peers: vec![Peer { row: 7, weight: 0.25, ..Peer::default() }, Peer { row: 9, weight: 0.75, ..Peer::default() }],
        slacks: vec![-0.0, 1.5],
        targets: vec![12.8, 450.0],
        weights: vec![0.0625, 0.0],
        intercept: Some(-0.1),
        extras: vec![Extra::Text("2020".into())],
        ..Record::default()
    }
}

fn skipped() -> Record {
    Record { row: 3, id: "=1+1".into(), status: Status::Skipped, extras: vec![Extra::Null], ..Record::default() }
}

/// Records as a test writes them down.
pub struct Listed {
    pub layout: Layout,
    pub peer_ids: BTreeMap<u32, String>,
    pub records: Vec<Record>,
}

impl Records for Listed {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn peer_ids(&self) -> &BTreeMap<u32, String> {
        &self.peer_ids
    }

    fn count(&self) -> usize {
        self.records.len()
    }

    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem> {
        let positions = positions.unwrap_or_else(|| (0..self.count() as u32).collect());
        positions.into_iter().for_each(|position| visit(&self.records[position as usize]));
        Ok(())
    }
}

impl Listed {
    /// A job whose reader may not see the dataset.
    pub fn job<'a>(&'a self, spec: &'a Spec, summary: &'a Summary) -> FinishedJob<'a> {
        Catalogue::get().finished(spec.settings(), summary, self)
    }
}

/// `count` is how many records the writer is told to expect.
fn try_writing(format: Format, layout: &Layout, records: &[Record], count: usize) -> Result<Vec<u8>, Problem> {
    let spec = Spec { dataset: Some("local".into()), rts: Some(Rts::Crs), ..Spec::default() };
    let summary = Summary { units: 9, ..Summary::default() };
    let peer_ids = BTreeMap::from([(7, "York".into()), (9, "Hull, \"old\"".into())]);
    let listed = Listed { layout: layout.clone(), peer_ids, records: Vec::new() };
    let heading = Heading { job: &listed.job(&spec, &summary), with: &[], total: 9, offset: 1, count };
    let (mut writer, mut out) = (ResultsWriter::new(format, heading)?, Vec::new());
    records.iter().try_for_each(|record| writer.push(record, &mut out))?;
    writer.finish(&mut out).map(|()| out)
}

fn written(format: Format, layout: &Layout, records: &[Record]) -> Vec<u8> {
    try_writing(format, layout, records, records.len()).unwrap()
}

fn as_json(layout: &Layout, records: &[Record]) -> Value {
    serde_json::from_slice(&written(Format::Json, layout, records)).unwrap()
}

fn csv_cells(bytes: &[u8]) -> Vec<Vec<String>> {
    ::csv::ReaderBuilder::new().has_headers(false).from_reader(bytes).deserialize().map(Result::unwrap).collect()
}

/// Each sheet's name and rows, with a row's cells joined by commas.
fn sheets(bytes: Vec<u8>) -> Vec<(String, Vec<String>)> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).unwrap();
    for name in workbook.sheet_names() {
        assert!(workbook.worksheet_formula(&name).unwrap().is_empty(), "{name} has a formula");
    }
    let line = |row: &[Data]| row.iter().map(Data::to_string).collect::<Vec<_>>().join(",");
    workbook.worksheets().into_iter().map(|(name, cells)| (name, cells.rows().map(line).collect())).collect()
}

#[test]
fn json_has_every_field_and_nulls_for_a_unit_without_a_score() {
    let expected = json!({"total": 9, "offset": 1, "units": [
        {"row": 2, "id": "Leeds", "status": "ok", "score": 0.8, "efficiency": 0.8, "period": "2020",
         "class": "inefficient",
         "peers": [{"row": 7, "id": "York", "weight": 0.25}, {"row": 9, "id": "Hull, \"old\"", "weight": 0.75}],
         "slacks": {"staff": 0, "=loans": 1.5}, "targets": {"staff": 12.8, "=loans": 450},
         "weights": {"staff": 0.0625, "=loans": 0}, "intercept": -0.1},
        {"row": 3, "id": "=1+1", "status": "skipped", "score": null, "efficiency": null, "period": null,
         "class": null, "peers": null, "slacks": null, "targets": null, "weights": null, "intercept": null},
    ]});
    let page = as_json(&full_layout(), &[leeds(), skipped()]);
    assert_eq!(page, expected);
    let documented: ResultsPage = serde_json::from_value(page).unwrap();
    assert_eq!(documented.units[0].further.0["period"].as_str(), Some("2020"));
}

#[test]
fn a_summary_has_the_documented_shape_and_a_group_for_records_without_the_value() {
    let listed = Listed { layout: full_layout(), peer_ids: BTreeMap::new(), records: vec![leeds(), skipped()] };
    let (spec, summary, mut out) = (Spec::default(), Summary::default(), Vec::new());
    let breakdown = Breakdown::new(&listed.job(&spec, &summary), Some("period")).unwrap();
    summary::write_json(&breakdown, 0, 9, &mut out).unwrap();
    let summary::SummaryPage { all, groups, .. } = serde_json::from_slice(&out).unwrap();
    assert_eq!((all.count, all.scored, all.target.unwrap()["staff"]), (2, 1, 12.8));
    let groups: Vec<_> = groups.iter().map(|group| (group.key.as_deref(), group.means["score"])).collect();
    assert_eq!(groups, [(Some("2020"), Some(0.8)), (None, None)]);
}

#[test]
fn groups_beyond_one_batch_keep_their_own_records() {
    // So many variables that a batch holds only a few hundred groups.
    let layout = Layout { variables: vec![String::new(); 5000], has_projection: true, ..Layout::default() };
    let id = |row: u32| (row * 7919 % 1000).to_string();
    let record = |row| Record { row, id: id(row), score: id(row).parse().ok(), ..Record::default() };
    let listed = Listed { layout, peer_ids: BTreeMap::new(), records: (1..=2000).map(record).collect() };
    let (spec, summary, mut seen) = (Spec::default(), Summary::default(), 0);
    let breakdown = Breakdown::new(&listed.job(&spec, &summary), Some("id")).unwrap();
    let check = |label: &str, tally: &_| {
        seen += 1;
        assert_eq!((label, breakdown.tallied.mean(tally, "score")), (&*id(seen), label.parse().ok()));
    };
    breakdown.each_labelled(check).unwrap();
    assert_eq!(seen, 1000);
}

#[test]
fn fields_that_a_job_does_not_have_are_absent() {
    let (layout, record) = (Layout::default(), [Record { extras: Vec::new(), ..leeds() }]);
    let unit = json!({"row": 2, "id": "Leeds", "status": "ok", "score": 0.8, "efficiency": 0.8});
    assert_eq!(as_json(&layout, &record)["units"], json!([unit]));
    assert_eq!(written(Format::Csv, &layout, &record), b"row,id,status,score,efficiency\n2,Leeds,ok,0.8,0.8\n");
    let names: Vec<_> = sheets(written(Format::Xlsx, &layout, &record)).into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["Summary", "Scores", "Overview", "Results", "Summaries"]);
}

#[test]
fn no_records_still_make_a_whole_document() {
    assert_eq!(as_json(&full_layout(), &[]), json!({"total": 9, "offset": 1, "units": []}));
    assert_eq!(written(Format::Csv, &Layout::default(), &[]), b"row,id,status,score,efficiency\n");
    assert_eq!(sheets(written(Format::Xlsx, &Layout::default(), &[]))[1].1, ["row,id,status,score,efficiency"]);
}

#[test]
fn csv_has_a_line_of_equal_length_per_unit() {
    let expected = "\
row,id,status,score,efficiency,period,class,peers,peer_rows,peer_weights,\
slack_staff,slack_=loans,target_staff,target_=loans,weight_staff,weight_=loans,intercept
2,Leeds,ok,0.8,0.8,2020,inefficient,\"York|Hull, \"\"old\"\"\",7|9,0.25|0.75,0,1.5,12.8,450,0.0625,0,-0.1
3,'=1+1,skipped,,,,,,,,,,,,,,
";
    assert_eq!(String::from_utf8(written(Format::Csv, &full_layout(), &[leeds(), skipped()])).unwrap(), expected);
}

#[test]
fn a_name_that_would_be_a_formula_gets_an_apostrophe_and_a_number_does_not() {
    let line = csv::header_line(["=A1", "+x", "-2+3", "@sum", " \t=x", "＝x", "-inf", "-12.5", "a=b"]);
    assert_eq!(csv_cells(&line)[0], ["'=A1", "'+x", "'-2+3", "'@sum", "' \t=x", "'＝x", "'-inf", "-12.5", "a=b"]);
}

#[test]
fn a_workbook_has_a_sheet_for_each_part_and_keeps_text_as_text() {
    let sheets = sheets(written(Format::Xlsx, &full_layout(), &[leeds(), skipped()]));
    let names: Vec<_> = sheets.iter().map(|(name, _)| name).collect();
    assert_eq!(
        names,
        ["Summary", "Scores", "Peers", "Slacks", "Targets", "Weights", "Overview", "Results", "Summaries"]
    );
    assert!(["summary,units,9", "spec,rts,crs"].iter().all(|row| sheets[0].1.contains(&row.to_string())));
    assert!(!sheets[0].1.concat().contains("local"));
    assert_eq!(sheets[1].1[1..], ["2,Leeds,ok,0.8,0.8,2020,inefficient", "3,=1+1,skipped,,,,"]);
    assert_eq!(sheets[2].1[1..], ["2,Leeds,7,York,0.25,2020,2020", "2,Leeds,9,Hull, \"old\",0.75,2020,2020"]);
    assert_eq!(sheets[4].1, ["row,id,staff,=loans,period", "2,Leeds,12.8,450,2020", "3,=1+1,,,"]);
    assert_eq!(sheets[5].1[1], "2,Leeds,0.0625,0,-0.1,2020");
}

#[test]
fn a_workbook_does_not_say_when_it_was_made() {
    let mut archive = zip::ZipArchive::new(Cursor::new(written(Format::Xlsx, &full_layout(), &[leeds()]))).unwrap();
    let properties = std::io::read_to_string(archive.by_name("docProps/core.xml").unwrap()).unwrap();
    assert_eq!(properties.matches("2000-01-01T00:00:00Z").count(), 2, "{properties}");
}

#[test]
fn a_workbook_past_the_row_limit_is_refused_in_favour_of_csv() {
    assert!(try_writing(Format::Xlsx, &full_layout(), &[], 1_048_575).is_ok());
    let problem = try_writing(Format::Xlsx, &full_layout(), &[], 1_048_576).err().unwrap();
    assert!(problem.code.status() == 422 && problem.detail.contains("`csv`"), "{problem}");
}

#[test]
fn peers_that_overflow_a_sheet_continue_on_the_next() {
    let record = Record { peers: vec![Peer { row: 7, weight: 1.0, ..Peer::default() }; 1024], ..leeds() };
    let mut workbook = Xlsx::new(Cursor::new(written(Format::Xlsx, &full_layout(), &vec![record; 1024]))).unwrap();
    assert_eq!(workbook.sheet_names()[2..5], ["Peers", "Peers 2", "Slacks"]);
    assert_eq!(workbook.worksheet_range("Peers 2").unwrap().height(), 2, "the header and the one row left over");
}

#[test]
fn a_datasets_rows_are_written_as_they_were_read() {
    let file = b"name,@x,y\nfirst,1,2\n=b,2.5,\nlast,3,4\n";
    let table = table::read(file, &ReadOptions::default(), &Roles::default()).unwrap();
    let second_row = |format| {
        let (mut writer, mut out) = (RowsWriter::new(format, &table, (1, 1), &[]).unwrap(), Vec::new());
        writer.push(1, &mut out).unwrap();
        writer.finish(&mut out).unwrap();
        out
    };
    let page: RowsPage = serde_json::from_slice(&second_row(Format::Json)).unwrap();
    assert_eq!((page.total, page.offset, json!(page.columns)), (3, 1, json!(["name", "@x", "y"])));
    assert_eq!(json!(page.rows), json!([["=b", 2.5, null]]));
    assert_eq!(second_row(Format::Csv), b"name,'@x,y\n'=b,2.5,\n");
    assert_eq!(sheets(second_row(Format::Xlsx))[0].1, ["name,@x,y", "=b,2.5,"]);
    assert_eq!(parquet_rows(second_row(Format::Parquet)), [r#"{name: "=b", @x: 2.5, y: null}"#]);
}

fn parquet_rows(file: Vec<u8>) -> Vec<String> {
    let reader = ::parquet::file::reader::SerializedFileReader::new(bytes::Bytes::from(file)).unwrap();
    ::parquet::record::reader::RowIter::from_file_into(Box::new(reader)).map(|row| row.unwrap().to_string()).collect()
}

#[test]
fn parquet_has_the_columns_of_csv_with_their_types() {
    let rows = parquet_rows(written(Format::Parquet, &full_layout(), &[skipped(), leeds()]));
    assert!(
        rows[0].starts_with(r#"{row: 3, id: "=1+1", status: "skipped", score: null, efficiency: null, period: null"#)
    );
    let expected = r#"{row: 2, id: "Leeds", status: "ok", score: 0.8, efficiency: 0.8, period: "2020", class: "inefficient", peers: "York|Hull, "old"", peer_rows: "7|9", peer_weights: "0.25|0.75", "#;
    assert!(rows[1].starts_with(expected) && rows[1].contains("target_staff: 12.8,"), "{}", rows[1]);
    assert!(parquet_rows(written(Format::Parquet, &full_layout(), &[])).is_empty());
}

#[test]
fn parquet_streams_and_keeps_every_row_across_its_groups() {
    let listed = Listed { layout: full_layout(), peer_ids: BTreeMap::new(), records: Vec::new() };
    let (spec, summary) = (Spec::default(), Summary::default());
    let heading = Heading { job: &listed.job(&spec, &summary), with: &[], total: 50_000, offset: 0, count: 50_000 };
    let (mut writer, mut out) = (ResultsWriter::new(Format::Parquet, heading).unwrap(), Vec::new());
    for row in 1..=50_000 {
        writer.push(&Record { row, ..leeds() }, &mut out).unwrap();
    }
    assert!(!out.is_empty());
    writer.finish(&mut out).unwrap();
    let table = table::read(&out, &ReadOptions::default(), &Roles::default()).unwrap();
    assert!(table.numbers(0).unwrap().iter().copied().eq((1..=50_000).map(f64::from)));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_name_and_any_finite_number_read_back_exactly(id in "x(?s:.){0,12}", bits: u64) {
        let score = f64::from_bits(bits);
        prop_assume!(score.is_finite());
        let records = [Record { id: id.clone(), score: Some(score), ..leeds() }];
        let unit = &as_json(&full_layout(), &records)["units"][0];
        prop_assert_eq!((unit["id"].as_str(), unit["score"].as_f64()), (Some(&*id), Some(score)));
        let line = &csv_cells(&written(Format::Csv, &full_layout(), &records))[1];
        prop_assert_eq!((&line[1], line[3].parse()), (&id, Ok(score)));
    }
}
