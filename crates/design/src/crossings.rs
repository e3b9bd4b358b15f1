//! What Γ does to differences.

use nbtc_turbo::Transform;

use crate::DesignError;
use crate::distances::{Distances, FAR, Units};

/// The message symbols x for which a difference d becomes Γ(x) + Γ(x + d), one and the same.
#[derive(Clone, Debug)]
pub(crate) struct Crossing {
    /// As each encoder sees it.
    pub(crate) differences: [u8; 2],
    pub(crate) symbols: Vec<u8>,
    /// The least distance between such an x and x + d.
    pub(crate) least: Units,
}

#[derive(Clone, Debug)]
pub(crate) struct Crossings {
    pub(crate) all: Vec<Crossing>,
    /// For each encoder and difference, the places in `all` that have it.
    from: [Vec<Vec<u16>>; 2],
}

impl Crossings {
    pub(crate) fn new(table: &[u8], distances: &Distances) -> Self {
        let mut all = Vec::<Crossing>::new();
        let mut from = [vec![Vec::new(); table.len()], vec![Vec::new(); table.len()]];
        for difference in distances.symbols().skip(1) {
            let mut places = vec![None; table.len()];
            for x in distances.symbols() {
                let image = table[usize::from(x)] ^ table[usize::from(x ^ difference)];
                let place = *places[usize::from(image)].get_or_insert_with(|| {
                    from[0][usize::from(difference)].push(all.len() as u16);
                    from[1][usize::from(image)].push(all.len() as u16);
                    all.push(Crossing {
                        differences: [difference, image],
                        symbols: Vec::new(),
                        least: FAR,
                    });
                    all.len() - 1
                });
                all[place].symbols.push(x);
                all[place].least = all[place].least.min(distances.between(x, x ^ difference));
            }
        }
        Self { all, from }
    }

    /// Those at which `encoder` sees `difference`, each with its place in `all`.
    pub(crate) fn at(
        &self,
        encoder: usize,
        difference: u8,
    ) -> impl Iterator<Item = (u16, &Crossing)> {
        let places = self.from[encoder][usize::from(difference)].iter();
        places.map(|&place| (place, &self.all[usize::from(place)]))
    }

    /// Whether each difference has one image, whatever the message.
    pub(crate) fn is_affine(&self) -> bool {
        self.all.len() == self.from[0].len() - 1
    }
}

/// The one table of `transform`, which must be on `order` symbols.
pub(crate) fn table_of(transform: &Transform, order: usize) -> Result<Vec<u8>, DesignError> {
    match transform.tables() {
        [table] if table.len() == order => Ok(table.iter().map(|symbol| symbol.0 as u8).collect()),
        [_] => Err(DesignError::Unsupported {
            what: "a Γ on another field",
            remedy: "give each symbol an image",
        }),
        _ => Err(DesignError::Unsupported {
            what: "a Γ that changes from step to step",
            remedy: "use one table",
        }),
    }
}
