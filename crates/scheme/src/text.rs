use std::io::{self, Read};

/// All of `source`, unless it is longer than so many MiB or is not UTF-8.
pub fn read_text(source: impl Read, max_mib: u64) -> io::Result<String> {
    let (mut bytes, most) = (Vec::new(), max_mib << 20);
    if source.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        return Err(io::Error::other(format!("it may have at most {max_mib} MiB")));
    }
    String::from_utf8(bytes).map_err(|_| io::Error::other("it is not UTF-8 text; save it as UTF-8"))
}
