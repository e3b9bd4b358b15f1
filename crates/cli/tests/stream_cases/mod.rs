//! Inputs that are easily misread: wrong data must not be called good, nor good data bad.

use std::fs;

use crate::common::Folder;
use crate::floats;

impl Folder {
    /// Runs `line`, which must exit with `status` and say each of `phrases`.
    #[track_caller]
    fn expect(&self, line: &str, status: i32, phrases: &[&str]) -> String {
        let (found, report) = self.outcome(line);
        let says_all = phrases.iter().all(|phrase| report.contains(phrase));
        assert!(found == status && says_all, "{line}: status {found}\n{report}");
        report
    }

    #[track_caller]
    fn expect_sent(&self, line: &str) {
        assert_eq!(self.run(&format!("{line} --to bits")), self.read("sent.txt"), "{line}");
    }
}

fn number_after(text: &str, before: &str) -> f64 {
    let rest = text.split_once(before).unwrap_or_else(|| panic!("{text}")).1;
    rest.split([' ', ',']).next().unwrap().parse().unwrap()
}

#[test]
fn unpacked_bits_are_refused_as_anything_else() {
    let folder = Folder::of_case("unpacked-bits");
    folder.expect_sent("decode beidou-b2a rx.u8 - --from bits-u8");
    let bits = folder.get("rx.u8");
    folder.put("rx.i32", &Vec::from_iter(bits.iter().flat_map(|&bit| [bit, 0, 0, 0])));
    folder.put("rx.f32", &floats(bits.iter().map(|&bit| 0.1 + 0.8 * f32::from(bit))));
    folder.put("rx.txt", &Vec::from_iter(bits.iter().flat_map(|bit| [b'0' + bit, b' '])));
    for (input, cause) in [
        ("rx.u8 - --from bytes", "give the format bits-u8"),
        ("rx.u8 - --from bytes --bit-order lsb", "give the format bits-u8"),
        ("rx.i32 - --from bytes", "integers of 4 bytes"),
        ("rx.f32 - --from llr-f32", "not centred on 0"),
        ("rx.txt - --from symbols", "give the format bits"),
    ] {
        let message = folder.refusal(&format!("decode beidou-b2a {input} --to bits"));
        assert!(message.contains(cause), "{input}: {message}");
    }
    folder.expect("decode beidou-b2a rx.u8 out --from llr-i8 --raw", 1, &["bits-u8"]);
    folder.expect("channel beidou-b2a rx.u8 out --from bytes --ebn0 3", 0, &["bits-u8"]);
    folder.expect("encode beidou-b2a rx.u8 out --raw", 0, &["bits-u8"]);
}

#[test]
fn true_zero_codewords_decode_with_a_warning() {
    let folder = Folder::new();
    folder.put("zeros", &[0; 8 * 72]);
    folder.put("hit", &Vec::from_iter((0..8 * 72).map(|at| u8::from(at % 16 == 0))));
    folder.run("channel beidou-b2a zeros noisy --from bytes --to llr-f32 --ebn0 3");
    folder.put("erased", &Vec::from_iter((0..8 * 576).map(|at| u8::from(at % 5 > 0) * 9)));
    for input in
        ["zeros --from bytes", "hit --from bytes", "noisy --from llr-f32", "erased --from llr-i8"]
    {
        folder.expect(
            &format!("decode beidou-b2a {input} out --raw"),
            0,
            &["8 verified", "warning"],
        );
        assert_eq!(folder.get("out"), [0; 8 * 36], "{input}");
    }
}

/// In these codes a constant symbol makes a codeword, which other readings of zeros give.
#[test]
fn constant_codewords_are_no_sign_of_data() {
    let folder = Folder::new();
    folder.put("zeros", &[0; 1280]);
    for (scheme, format) in [("nbtc-640", "bytes"), ("wilking-2023-c2", "llr-f32")] {
        folder.run(&format!("encode {scheme} zeros sent --raw"));
        folder.run(&format!("channel {scheme} sent noisy --ebn0 8 --to {format}"));
        folder.run(&format!("decode {scheme} noisy out --from {format} --raw --batch 8"));
        assert_eq!(folder.get("out"), [0; 1280], "{scheme}");
    }
    folder.random_file(160);
    folder.run("encode nbtc-640 file bits --raw --to bits-u8");
    folder.put("odds", &floats(folder.get("bits").iter().map(|&bit| 0.1 + 0.8 * f32::from(bit))));
    let message = folder.refusal("decode nbtc-640 odds out --from llr-f32 --llr-sign 1 --raw");
    assert!(message.contains("not centred"), "{message}");
    folder.run("encode nbtc-640 file sent --raw");
    folder.expect("decode nbtc-640 sent out --raw", 0, &["this code cannot tell"]);
}

#[test]
fn unpacked_bits_are_found_after_an_idle_start() {
    let folder = Folder::of_case("unpacked-bits");
    folder.put("late", &[vec![0; 3 * 576], folder.get("rx.u8")].concat());
    for batch in [1, 16, 100] {
        let line = format!("decode beidou-b2a late out --from bytes --raw --batch {batch}");
        folder.expect(&line, 2, &["bits-u8"]);
    }
}

#[test]
fn inverted_samples_fail_until_they_are_turned_over() {
    let folder = Folder::of_case("inverted-samples");
    let line = "decode lte-turbo --set code.bits=40 rx.cf32 -";
    let phrases = ["--llr-sign has no effect", "every frame failed", "--polarity inverted"];
    folder.expect(&format!("{line} --llr-sign 1 --to bits"), 1, &phrases);
    for option in ["--polarity inverted", "--polarity either", "--amplitude -1"] {
        folder.expect_sent(&format!("{line} {option}"));
    }
}

#[test]
fn inverted_bits_are_named_and_so_is_the_other_bit_order() {
    let folder = Folder::of_case("inverted-hard-bits");
    let line = "decode beidou-b2a rx.txt - --from bits";
    let report = folder.expect(&format!("{line} --to bits"), 1, &["is inverted", "--polarity"]);
    assert!(!report.contains("--bit-order"), "{report}");
    folder.expect(&format!("{line} --to bits --llr-sign 1"), 1, &["--llr-sign has no effect"]);
    folder.expect_sent(&format!("{line} --polarity inverted"));

    for format in ["bits", "bytes", "llr"] {
        folder.run(&format!(
            "encode beidou-b2a sent.txt low --from bits --to {format} --bit-order lsb"
        ));
        let line = format!("decode beidou-b2a low - --from {format} --to bits");
        folder.expect(&line, 1, &["change --bit-order"]);
    }
}

#[test]
fn a_slip_of_polarity_fails_its_own_frames_alone() {
    let folder = Folder::of_case("polarity-slip");
    let line = "decode beidou-b2a rx.i8 - --from llr-i8 --steps-per-nat 4";
    for batch in [1, 3, 100] {
        let phrases = ["frames 0 to 2: failed\nframes 3 to 11: verified", "--polarity either"];
        folder.expect(&format!("{line} --to bits --batch {batch}"), 1, &phrases);
    }
    folder.expect_sent(&format!("{line} --polarity either --status status.csv"));
    let signs =
        String::from_iter(folder.read("status.csv").lines().flat_map(|it| it.chars().last()));
    assert_eq!(signs, "d111000000000");
}

#[test]
fn a_code_that_cannot_tell_the_polarity_says_so() {
    let folder = Folder::new();
    folder.random_file(188);
    folder.run("encode dvb-rcs2 file sent --raw");
    folder.expect("decode dvb-rcs2 sent out --raw", 0, &["cannot tell inverted input"]);
    assert!(folder.refusal("decode dvb-rcs2 sent out --polarity either").contains("code.crc"));
}

#[test]
fn idle_frames_do_not_condemn_good_ones() {
    let line = "decode beidou-b2a idle4.llr out --from llr --raw";
    let report = Folder::of_case("idle-frames").expect(line, 1, &["frames 4 to 13: verified"]);
    assert!(!report.contains("inverted"), "{report}");
}

/// The LLRs are 25 times too large.
#[test]
fn llrs_that_are_too_large_show_as_clipped_and_get_their_scale() {
    let folder = Folder::of_case("clipped-share");
    let line = "decode beidou-b2a rx.f32 - --from llr-f32 --to bits";
    let right = folder.run(&format!("{line} --steps-per-nat 25"));
    for decoder in ["", " --set decoder.algorithm=min-sum --set decoder.arithmetic=u8"] {
        let report = folder.expect(&format!("{line}{decoder}"), 0, &["4 verified"]);
        assert!(number_after(&report, "failed; ") > 90.0, "{report}");
        assert!((20.0..31.0).contains(&number_after(&report, "--steps-per-nat ")), "{report}");
    }
    let report = folder.expect(&format!("{line} --steps-per-nat auto"), 0, &["4 verified"]);
    assert!((20.0..31.0).contains(&number_after(&report, "estimated: ")), "{report}");
    assert_eq!(folder.run(line), right);
}

#[test]
fn strong_llrs_give_the_right_message_and_advice() {
    let folder = Folder::of_case("strong-llrs");
    let line = "decode wilking-2023-c1 strong.i8 out --from llr-i8 --to bits";
    folder.expect(line, 0, &["1 converged", "give --steps-per-nat"]);
    assert_eq!(folder.read("out"), folder.read("strong.msg"));
    assert_eq!(folder.run("decode nbtc-128 oneflip.llr - --from llr"), "hello, world");
}

/// A list of 8 and a CRC of 6 bits pass 1 - (63/64)^8 = 11.8 % of noise. The interval is four
/// standard deviations of 1024 trials.
#[test]
fn a_short_check_is_owned_up_to() {
    let folder = Folder::new();
    folder.random_file(8);
    let report = |scheme: &str| {
        folder.run(&format!("encode {scheme} file sent --raw"));
        folder.expect(&format!("decode {scheme} sent out --raw"), 0, &["0 failed"])
    };
    let share = number_after(&report("nr-polar --set code.bits=16"), "it verifies ");
    assert!((7.8..15.8).contains(&share), "{share}");
    assert!(!report("nr-ldpc --set code.bits=64").contains("warning"));
}

#[test]
fn an_option_without_effect_is_named() {
    let folder = Folder::new();
    folder.random_file(36);
    folder.run("encode beidou-b2a file sent --raw");
    folder.run("encode beidou-b2a file soft --raw --to llr");
    for (line, flag) in [
        ("encode beidou-b2a file out", "--llr-sign 1"),
        ("encode beidou-b2a file out --to bits", "--steps-per-nat 4"),
        ("encode beidou-b2a file out --to symbols", "--bit-order lsb"),
        ("encode uncoded.toml file out --to bits", "--bit-order lsb"),
        ("channel beidou-b2a sent out --ebn0 3", "--llr-sign 1"),
        ("channel beidou-b2a sent out --ebn0 3", "--bit-order lsb"),
        ("decode beidou-b2a sent out --to bits", "--raw"),
        ("decode beidou-b2a sent out --raw", "--steps-per-nat auto"),
        ("decode beidou-b2a sent out --to symbols", "--message-bit-order lsb"),
        ("decode beidou-b2a sent out --raw", "--batch 1e9"),
    ] {
        assert!(!folder.expect(line, 0, &[]).contains("warning"), "{line}");
        let warning = format!("warning: {}", flag.split(' ').next().unwrap());
        folder.expect(&format!("{line} {flag}"), 0, &[&warning]);
    }
    let line = "decode beidou-b2a sent out --to llr --llr-sign 1 --steps-per-nat 4";
    assert!(!folder.expect(line, 0, &[]).contains("warning"));
    assert!(
        folder.refusal("encode beidou-b2a file out --steps-per-nat auto").contains("only decode")
    );
}

#[test]
fn bits_are_read_as_numpy_and_gnss_receivers_write_them() {
    Folder::of_case("bits-as-floats").expect_sent("decode beidou-b2a rx.txt - --from bits");
    let folder = Folder::of_case("hex-frames");
    folder.expect_sent("decode beidou-b2a rx.hex - --from hex");
    assert_eq!(
        folder.run("encode beidou-b2a sent.txt - --from bits --to hex"),
        folder.read("rx.hex")
    );
    folder.expect("decode beidou-b2a rx.hex out --from bytes", 2, &["looks like text"]);
    folder.put("rx.npz", &[&b"PK\x03\x04"[..], &[0; 4604]].concat());
    assert!(folder.refusal("decode beidou-b2a rx.npz out").contains("zip archive"));
}

#[test]
fn a_recording_may_name_its_data_and_start_late() {
    let folder = Folder::of_case("sigmf-dataset");
    let line = "decode beidou-b2a rec.sigmf-meta -";
    folder.expect_sent(line);
    assert!(folder.refusal("decode beidou-b2a rec.sigmf-meta take1.cfile").contains("named twice"));
    let metadata = folder.read("rec.sigmf-meta").replace("cf32_le", "cf32");
    folder.write("rec.sigmf-meta", &metadata.replace("start\": 0", "start\": 100"));
    folder.expect_sent(line);
    folder.put("take1.cfile", &[floats([3.0; 200]), folder.get("take1.cfile")].concat());
    folder.expect_sent(line);
}

#[test]
fn no_command_writes_to_a_file_of_its_scheme() {
    let folder = Folder::of_case("overwritten-input");
    folder.run("encode l.toml hello.txt sent");
    let files = || [folder.get("m.txt"), folder.get("l.toml"), folder.get("sent")];
    let before = files();
    for line in [
        "encode l.toml hello.txt m.txt",
        "channel l.toml sent m.txt --ebn0 3",
        "channel l.toml --set channel.kind=rayleigh sent out --ebn0 3 --gains m.txt",
        "decode l.toml sent ./m.txt",
        "decode l.toml sent out --status l.toml",
    ] {
        assert!(folder.refusal(line).contains("would destroy"), "{line}");
    }
    let appended = fs::File::options().append(true).open(folder.path().join("sent")).unwrap();
    let output =
        folder.command("channel l.toml sent - --ebn0 3").stdout(appended).output().unwrap();
    assert_eq!((output.status.code(), files()), (Some(2), before));
    // A file may be read twice.
    folder.run("encode l.toml m.txt out");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_not_bad_input() {
    let folder = Folder::new();
    folder.random_file(10);
    for name in ["a.npy", "b.sigmf-meta", "c.sigmf-data", "d.iq"] {
        std::os::unix::fs::symlink("/dev/full", folder.path().join(name)).unwrap();
        folder.expect(&format!("encode beidou-b2a file {name}"), 1, &["No space left"]);
    }
}

/// Each message ends with its own CRC-24Q, which is worked out here bit by bit.
#[test]
#[ignore = "reads outside files"]
fn frames_from_beidou_satellites_have_good_crcs() {
    let path =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/outside/vectors/b2b_recorded.hex");
    let mut command = Folder::new().command("decode beidou-b2b --from hex --to bits");
    let output = command.current_dir(".").args([path, "-"]).output().unwrap();
    let messages = crate::common::succeeded(output);
    let shift = |rest: u32, bit: u8| {
        let rest = rest << 1 | u32::from(bit == b'1');
        if rest >> 24 == 1 { rest ^ 0x186_4cfb } else { rest }
    };
    let is_good =
        |line: &&str| line.len() == 486 && line.contains('1') && line.bytes().fold(0, shift) == 0;
    assert_eq!(messages.lines().filter(is_good).count(), 100);
}
