use nbtc_modem::Constellation;
use nbtc_results::{PointRecord, ResultFormat, Results, Target};
use nbtc_sim::{Budget, Simulator, Stride};

use crate::{description, link};

fn results(name: &str) -> Results {
    let link = &link(Constellation::bpsk());
    let mut results = Results::new(name, description(), u64::MAX);
    for ebn0_db in [30.0, -1.0] {
        let simulator = Simulator::with_threads(link, results.seed, 1).unwrap();
        let point =
            simulator.run(link.snr_from_ebn0_db(ebn0_db).unwrap(), Budget::new(20, 100)).unwrap();
        results.insert(PointRecord::from(&point));
        assert_eq!(results.points[0].to_point(link).unwrap().counts, point.counts);
    }
    results
}

#[test]
fn every_format_keeps_everything() {
    for name in
        ["plain", "=1+1", "'quoted", "a,\"b\"\nc", "123", " é 🙂", "\n[trace]\n# FRA | FER\n"]
    {
        let results = results(name);
        for format in [ResultFormat::Json, ResultFormat::Csv, ResultFormat::Trace] {
            assert_eq!(
                Results::from_text(&results.to_text(format)).as_ref(),
                Ok(&results),
                "{name} {format:?}"
            );
        }
    }
}

#[test]
fn every_format_keeps_shards_targets_and_huge_counts() {
    let mut results = results("x");
    results.shard = "2/3".parse().unwrap();
    let target = r#"{"fer":1e-3,"ebn0_db":2,"ebn0_low_db":1.9,"ebn0_high_db":2.1,"esn0_db":-1}"#;
    results.target = Some(serde_json::from_str::<Target>(target).unwrap());
    let point = &mut results.points[0];
    (point.frames, point.failed_frames) = (10_000_000_000_001, vec![2, 30_000_000_000_002]);
    (point.acs, point.operation_carries) = (Some(u64::MAX), Some([95, 1, 0]));
    for format in [ResultFormat::Json, ResultFormat::Csv, ResultFormat::Trace] {
        assert_eq!(Results::from_text(&results.to_text(format)).as_ref(), Ok(&results));
    }
    let json = results.to_text(ResultFormat::Json);
    let refusal = |old, new| Results::from_text(&json.replace(old, new)).unwrap_err().to_string();
    assert!(refusal("\"index\": 2", "\"index\": 3").contains("no shard 3/3"));
    assert!(refusal("\"index\": 2", "\"index\": 1").contains("failed frames"));
    assert!(refusal("30000000000002", "30000000000005").contains("failed frames"));
}

#[test]
fn a_table_is_read_as_a_spreadsheet_saves_it() {
    let results = results("x");
    let csv = results.to_text(ResultFormat::Csv);
    let (header, rows) = csv.split_once('\n').unwrap();
    let parted = |delimiter| {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
        reader.records().for_each(|row| writer.write_record(&row.unwrap()).unwrap());
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    };
    for text in [
        format!(
            "\u{feff}Monday's run\r\n{}\r\n,,,\r\n# a remark\r\n{}",
            header.to_uppercase(),
            rows.replace('\n', "\r\n")
        ),
        format!(
            "{header},remarks\n{}",
            rows.replace('\n', ",checked\n").replace(",100,", ",100.0,")
        ),
        parted(b';'),
        parted(b'\t'),
    ] {
        let mut read = Results::from_text(&text).unwrap();
        let remarks = read.points.iter_mut().filter_map(|point| point.others.remove("remarks"));
        assert_eq!(remarks.count(), text.matches("checked").count());
        assert_eq!(read.to_text(ResultFormat::Json), results.to_text(ResultFormat::Json), "{text}");
    }
    let spoilt = csv.replace("\n30.0,", "\n#N/A,");
    assert!(Results::from_text(&spoilt).unwrap_err().to_string().contains("line 3"));
}

#[test]
fn a_name_cannot_become_a_spreadsheet_formula() {
    assert!(results("=1+1").to_text(ResultFormat::Csv).contains(",'=1+1,"));
}

#[test]
fn other_and_damaged_files_are_refused() {
    let json = results("x").to_text(ResultFormat::Json);
    let csv = [results("x"), results("y")].map(|results| results.to_text(ResultFormat::Csv));
    let refusal = |text: &str| Results::from_text(text).unwrap_err().to_string();
    assert!(
        refusal(&json.replace("\"format_version\": 1", "\"format_version\": 2"))
            .contains("format 2")
    );
    assert!(refusal(&json.replace("\"frames\":100", "\"frames\":-1")).contains("-1"));
    assert!(refusal(&json.replace("\"fer\":0.0", "\"fer\":7.0")).contains("30 dB is damaged"));
    assert!(refusal(&json[..100]).contains("not valid JSON"));
    assert!(refusal(&(csv[0].clone() + csv[1].split_once('\n').unwrap().1)).contains("2 runs"));
    let edited = csv[0].split_once('\n').unwrap().1.replace(",0.95,", ",0.9,");
    assert!(refusal(&(csv[0].clone() + &edited)).contains("line 4 has another confidence"));
    assert!(
        refusal("a,b\n1,2\n").contains("not a result file")
            && refusal("").contains("not a result file")
    );
}

#[test]
fn a_long_scheme_is_written_once() {
    let mut results = results("x");
    results.description["checks"] = vec![123_456; 1000].into();
    let csv = results.to_text(ResultFormat::Csv);
    assert_eq!(csv.matches("123456").count(), 1000);
    assert_eq!(Results::from_text(&csv), Ok(results));
}

#[test]
fn a_damaged_field_is_named_with_its_place() {
    let json = results("x").to_text(ResultFormat::Json).replace("\"frames\":100", "\"frames\":[]");
    let refusal = Results::from_text(&json).unwrap_err().to_string();
    assert!(refusal.starts_with("points[1].frames: "), "{refusal}");
}

#[test]
fn the_sum_of_shards_needs_no_link() {
    let link = link(Constellation::qam(16).unwrap());
    let simulator = Simulator::with_threads(&link, 1, 1).unwrap();
    for ebn0_db in [3.0, 11.0, 70.0] {
        let snr = link.snr_from_ebn0_db(ebn0_db).unwrap();
        let record = |stride| {
            let (start, budget) = (link.empty_point(snr), Budget::new(u64::MAX, 500));
            let goes_on = |_: &_| std::ops::ControlFlow::Continue(());
            PointRecord::from(&simulator.extend_along(stride, start, budget, goes_on).unwrap())
        };
        let parts = [0, 1, 2].map(|first| record(Stride::new(first, 3.try_into().unwrap())));
        let (mut sum, whole) = (PointRecord::sum(&parts.each_ref()).unwrap(), record(Stride::ALL));
        assert!((sum.sim_mbps * sum.wall_seconds - 5e-3).abs() < 1e-9);
        (sum.sim_mbps, sum.wall_seconds) = (whole.sim_mbps, whole.wall_seconds);
        (sum.decode_mbps, sum.decode_seconds) = (whole.decode_mbps, whole.decode_seconds);
        assert_eq!(sum, whole);
    }
}

#[test]
fn any_description_can_be_read_back() {
    for description in [serde_json::Value::Null, "=text".into(), (-1.0).into()] {
        let mut results = results("x");
        results.description = description;
        for format in [ResultFormat::Json, ResultFormat::Csv, ResultFormat::Trace] {
            assert_eq!(Results::from_text(&results.to_text(format)).as_ref(), Ok(&results));
        }
    }
}
