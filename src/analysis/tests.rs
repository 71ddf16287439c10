use crate::dea::Extra;
use crate::dea::{Class, Status};
use crate::record::ProofContents;
use crate::record::{Distance, Layout, Peer, PeerParts, Record};

#[test]
fn a_record_is_read_back_whole_and_a_cut_one_not_at_all() {
    let record = Record {
        row: 7,
        id: "Zürich".into(),
        status: Status::Ok,
        score: Some(1.25),
        efficiency: Some(0.8),
        class: Some(Class::Inefficient),
        peers: vec![
            Peer { row: 2, weight: 0.25, period: 70_000, part: 1 },
            Peer { row: 900_000, weight: 0.75, period: 0, part: 0 },
        ],
        slacks: (0..11).map(|column| f64::from(column % 3)).collect(),
        targets: vec![-1e-300; 11],
        weights: vec![0.0; 11],
        intercept: Some(0.0),
        extras: vec![Extra::Text("2021".into()), Extra::Null, Extra::Number(-2.0)],
        trade_offs: vec![0.0, 3.5],
        distances: vec![
            Distance { name: "group".into(), status: Status::Unbounded, ..Distance::default() },
            Distance {
                name: "crs".into(),
                status: Status::Ok,
                score: Some(0.5),
                peers: vec![Peer { row: 3, weight: 2.0, period: 0, part: 1 }],
                weights: vec![0.25; 11],
                intercept: Some(-1.0),
                trade_offs: vec![1.5, 0.0],
            },
        ],
    };
    let peer_parts = Some(PeerParts { field: "state".into(), names: Vec::new() });
    let layout = Layout {
        extras: vec![String::new(); 3],
        peer_periods: vec![String::new()],
        peer_parts,
        proof: Some(ProofContents::default()),
        ..Layout::default()
    };
    let mut packed = Vec::new();
    record.pack(&layout, &mut packed);
    let mut read = Record::default();
    assert_eq!((read.unpack(&mut &packed[..], &layout), &read), (Some(()), &record));
    assert!((0..packed.len()).all(|length| read.unpack(&mut &packed[..length], &layout).is_none()));
}
