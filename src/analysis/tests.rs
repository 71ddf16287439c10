use super::chronology::order;
use super::{Extra, Layout, Peer, Record};
use crate::dea::{Class, Status};

#[test]
fn periods_come_in_the_order_a_person_would_give() {
    let in_order: [&[&str]; 19] = [
        &["-1", "2", "2.5", "10"],
        &["2020Q4", "2021Q1", "2021Q2"],
        &["Q4 2020", "Q1 2021", "Q2 2021"],
        &["t2", "T9", "t10"],
        &["2020.1", "2020.2", "2020.10", "2021.1"],
        &["2019-20", "2020-21"],
        &["2020-02-28", "2020-10-01", "2021-01-05"],
        &["31/12/2020", "15/01/2021", "01/02/2021"],
        &["12/31/2020", "01/15/2021", "02/01/2021"],
        &["Nov 2020", "December 2020", "Feb 2021"],
        &["Feb", "April", "Aug"],
        &["2020.08", "2020.09", "2020.1", "2020.11"],
        &["112020", "122020", "012021"],
        &["112020", "122020", "12021"],
        &["20122020", "31122020", "31032021", "30062021"],
        &["201912", "202001", "202002"],
        &["20191231", "20200102"],
        &["43831", "44197"],
        &["1", "60", "120"],
    ];
    for expected in in_order {
        let labels: Vec<&str> = expected.iter().rev().copied().collect();
        let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.parse().ok()).collect();
        let found: Vec<&str> =
            order(&labels, numbers.as_deref()).unwrap().into_iter().map(|index| labels[index]).collect();
        assert_eq!(found, expected);
    }
}

#[test]
fn periods_whose_order_would_be_a_guess_have_none() {
    for labels in [
        ["01/02/2021", "02/01/2021"],
        ["4Q20", "1Q21"],
        ["31/12/20", "31/01/21"],
        ["Dec-99", "Jan-00"],
        ["FY99", "FY00"],
        ["Spring 2020", "Autumn 2020"],
        ["Okt 2020", "Nov 2020"],
        ["before", "after"],
        ["99", "00"],
        ["99", "1"],
        ["01022021", "02012021"],
        ["Dec", "Jan"],
        ["Q4", "Q1"],
    ] {
        let numbers: Option<Vec<f64>> = labels.iter().map(|label| label.parse().ok()).collect();
        assert_eq!(order(&labels, numbers.as_deref()), None, "{labels:?}");
    }
    assert_eq!(order(&["01/02/2021", "01/01/2021"], None), Some(vec![1, 0]));
}

#[test]
fn a_record_is_read_back_whole_and_a_cut_one_not_at_all() {
    let record = Record {
        row: 7,
        id: "Zürich".into(),
        status: Status::Ok,
        score: Some(1.25),
        efficiency: Some(0.8),
        class: Some(Class::Inefficient),
        peers: vec![Peer { row: 2, weight: 0.25 }, Peer { row: 900_000, weight: 0.75 }],
        slacks: (0..11).map(|column| f64::from(column % 3)).collect(),
        targets: vec![-1e-300; 11],
        weights: vec![0.0; 11],
        intercept: Some(0.0),
        extras: vec![Extra::Text("2021".into()), Extra::Null, Extra::Number(-2.0)],
    };
    let (layout, mut packed) = (Layout { extras: vec![String::new(); 3], ..Layout::default() }, Vec::new());
    record.pack(&mut packed);
    let mut read = Record::default();
    assert_eq!((read.unpack(&mut &packed[..], &layout), &read), (Some(()), &record));
    assert!((0..packed.len()).all(|length| read.unpack(&mut &packed[..length], &layout).is_none()));
}
