use super::{Extra, Layout, Peer, Record};
use crate::dea::{Class, Status};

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
