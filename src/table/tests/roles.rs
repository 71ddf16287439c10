//! Default roles and unit names, as headers and bands give them.

use super::files::{sheet, xlsx};
use super::*;

/// The inputs, outputs and undesirable outputs, as in `a,b|c|`.
fn roles(table: &Table) -> String {
    let description = &table.description;
    [&description.inputs, &description.outputs, &description.undesirable].map(|names| names.join(",")).join("|")
}

fn headed(header: &str) -> Table {
    let row = |name: &str, value: &str| format!("{name}{}\n", value.repeat(header.split(',').count()));
    table(format!("dmu,{header}\n{}{}", row("A", ",1"), row("B", ",2")))
}

#[test]
fn the_marks_that_people_use_give_inputs_and_outputs() {
    let pairs = [
        ("in1,in2", "out1"),
        ("IN_1,Inp2", "Outp 1"),
        ("i - staff,I-rent", "o - sales"),
        ("x1,x2", "y"),
        ("in_staff", "out_sales"),
        ("staff (in)", "sales (out)"),
        ("x_staff", "y_sales"),
        ("X.I.staff", "X.O.sales"),
        ("Labour input,capitalInput", "sales_output"),
        ("D-Input1", "D-Output1"),
        ("(I)staff", "(OGood)sales,Desirable output 2"),
        ("投入1,劳动投入", "期望产出"),
        ("輸入1", "產出1"),
        ("Entrada 1,Insumo2", "Salida 1,Producto 2"),
        ("insumo_1", "Saída 1,Produto 2"),
    ];
    for (inputs, outputs) in pairs {
        let found = headed(&format!("{inputs},{outputs}"));
        assert_eq!((roles(&found), warnings(&found)), (format!("{inputs}|{outputs}|"), vec![]));
    }
}

#[test]
fn words_that_only_resemble_marks_give_no_role() {
    for header in [
        "beds,in_patients,out_patients",
        "beds,in-patient days,out-patient visits",
        "x_coord,y_coord,staff",
        "staff,rent_x,rent_y",
        "snowfall (in),income,outlets",
        "staff,bad loans,Producto interno",
        "a1,b1,c1",
        "price_input1,price_output",
    ] {
        assert_eq!(roles(&headed(header)), "||", "{header}");
    }
    assert_eq!(roles(&headed("(I)a,(O)b,in1,labour input")), "(I)a|(O)b|");
    assert!(message(&headed("capital,labour input,sales output"), "guessed_roles").contains("no role to \"capital\""));
}

#[test]
fn a_bad_output_is_undesirable_and_never_an_output() {
    let headers = "Undesirable output 1,(OBad)waste,UD-Output1,Bad output,output_bad,CO2 (undesirable),b1,bad1,非期望产出,\
                   Salida no deseada,Produto indesejável";
    for header in headers.split(',') {
        assert_eq!(roles(&headed(&format!("x1,y1,{header}"))), format!("x1|y1|{header}"));
    }
    assert_eq!(roles(&headed("x1,y1,Undesirable input")), "x1|y1|");
}

#[test]
fn undesirable_can_be_given_at_upload() {
    let with = |roles| read(b"x1,y1,y2,b1\n1,2,3,4\n", &Default::default(), &serde_json::from_value(roles).unwrap());
    assert_eq!(roles(&with(json!({"undesirable": "y2"})).unwrap()), "x1|y1|y2");
    assert_eq!(roles(&with(json!({"outputs": "y2,y1", "undesirable": "y2"})).unwrap()), "x1|y1|y2");
    assert_eq!(roles(&with(json!({"outputs": "b1,y1"})).unwrap()), "x1|b1,y1|");
    assert_eq!(roles(&with(json!({"undesirable": []})).unwrap()), "x1|y1,y2|");
    assert_eq!(with(json!({"inputs": "x1", "undesirable": "x1"})).unwrap_err().code, Code::InvalidValue);
}

#[test]
fn a_band_beside_the_header_gives_roles() {
    let (header, units) = ("clinic,doctors,nurses,visits,waste\n", "Alder,4,3,5,1\nBirch,7,3,6,2\n");
    let cases = [
        (format!(",INPUTS,,OUTPUTS,\n{header}"), "doctors,nurses|visits,waste|"),
        (format!("Clinics\n,Input variables,,Outputs,Undesirable outputs\n{header}"), "doctors,nurses|visits|waste"),
        (format!(",Inputs,,Outputs,\n,,,Desirable,Undesirable\n{header}"), "doctors,nurses|visits|waste"),
        (format!(",投入指标,,产出指标,其他\n{header}"), "doctors,nurses|visits|"),
        (format!("2020,Inputs,,Outputs,\n{header}"), "doctors,nurses|visits,waste|"),
        (format!("{header},I,I,O,\n"), "doctors,nurses|visits|"),
        ("clinic,Inputs,,Outputs,\n,doctors,nurses,visits,waste\n".into(), "doctors,nurses|visits,waste|"),
    ];
    for (top, expected) in cases {
        let text = top + units;
        for found in [table(&text), table(xlsx([sheet("Data", &text)]))] {
            assert_eq!((roles(&found).as_str(), names(&found).join(",") + "\n"), (expected, header.into()), "{text}");
            assert!(message(&found, "guessed_roles").contains("\"doctors\", \"nurses\""));
        }
    }
    // Centred by hand, "Inputs" may or may not reach `doctors`.
    let centred = table(format!(",,Inputs,,Outputs\n{header}{units}"));
    assert_eq!((roles(&centred).as_str(), warnings(&centred)), ("||", vec!["skipped_rows"]));
}

#[test]
fn the_names_are_the_text_that_tells_units_apart() {
    let cases = [
        ("Inputs,x1,y1\nAlder,1,2\nBirch,3,4\n", Some("Inputs")),
        ("input_length,y1\n12 km,2\n15 km,4\n", None),
        ("region,office,x\nN,Alder,1\nS,Birch,2\nN,Cedar,3\n", Some("office")),
        ("region,office,x\nN,Alder,1\nN,Birch,2\nN,Cedar,3\nN,Cedar,4\n", Some("office")),
        ("firm,key,ano,x\nA,A1,2020,1\nB,B1,2020,2\nA,A2,2021,3\nB,B2,2021,4\n", Some("firm")),
        ("quarter,firm,x\nQ1,A,1\nQ1,B,2\nQ2,A,3\nQ2,B,4\n", Some("firm")),
    ];
    for (file, expected) in cases {
        assert_eq!(table(file).description.id_column.as_deref(), expected, "{file}");
    }
    assert_eq!(roles(&table(cases[0].0)), "x1|y1|");
}

#[test]
fn an_unused_column_of_codes_is_pointed_out() {
    for header in ["WellNumber,staff,sales", "well,x1,y1"] {
        let found = table(format!("{header}\n17,4,5\n903,7,6\n52,4,4\n"));
        assert!(message(&found, "unnamed_units").contains(names(&found)[0]), "{header}");
    }
    let quantities = table("staff,rent,sales\n17,4,5\n903,7,6\n52,4,4\n");
    assert!(warnings(&quantities).is_empty() && quantities.unnamed_units(&[0, 2]).is_none());
    assert!(quantities.unnamed_units(&[1, 2]).is_some());
}

#[test]
fn like_warnings_are_one_however_many_columns_have_them() {
    let row = |cell: &str| format!("u{}\n", cell.repeat(600));
    let header: String = (0..1800).map(|column| format!(",v{column}")).collect();
    let found = table(format!("n{header}\n{}{}", row(",1,5%,$1").repeat(2), row(",x,6%,2")));
    assert_eq!(warnings(&found), ["mixed_units", "percentages", "not_a_number"]);
    for warning in &found.description.warnings {
        assert!(warning.message.len() < 500 && warning.message.contains("595 more columns"), "{}", warning.message);
    }
}
