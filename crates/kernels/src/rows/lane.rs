/// One of the frames that share rows: its costs are every `frames`th value from `index` on.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    /// Its place among the frames.
    pub index: usize,
    /// The number of frames in a row.
    pub frames: usize,
}

impl Lane {
    /// The lane's values.
    #[inline]
    pub fn read<C: Copy>(self, rows: &[C]) -> impl Iterator<Item = C> {
        rows.chunks_exact(self.frames).map(move |costs| costs[self.index])
    }

    /// Writes `costs` from the lane's value number `start` on.
    #[inline]
    pub fn write<C: Copy>(self, rows: &mut [C], start: usize, costs: &[C]) {
        let rows = &mut rows[start * self.frames..][..costs.len() * self.frames];
        if self.frames == 1 {
            rows.copy_from_slice(costs);
        } else {
            for (slot, &cost) in rows.chunks_exact_mut(self.frames).zip(costs) {
                slot[self.index] = cost;
            }
        }
    }
}
