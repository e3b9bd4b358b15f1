//! The `code` and `decoder` sections, one module for each `code.kind`.

mod binary_turbo;
mod increments;
mod ldpc;
mod ldpc_file;
mod ldpc_matrix;
mod ldpc_puncturing;
mod ldpc_sizing;
mod memory1;
#[cfg(test)]
mod memory1_tests;
mod mnbtc;
mod nr_ldpc;
mod nr_polar;
mod sisos;
mod tables;
mod turbo;
mod uncoded;

use crate::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_code("turbo", memory1::read_turbo);
    registry.add_code("convolutional", memory1::read_convolutional);
    registry.add_code("trellis", |section, _| tables::read_trellis(section));
    registry.add_code("ring", |section, _| tables::read_ring(section));
    registry.add_code("mnbtc", mnbtc::read);
    registry.add_code("ldpc", ldpc::read);
    registry.add_code("serial-ldpc", |section, _| ldpc::read_serial(section));
    registry.add_code("parallel-ldpc", |section, _| ldpc::read_parallel(section));
    registry.add_code("binary-turbo", binary_turbo::read);
    registry.add_code("lte-turbo", binary_turbo::read_lte);
    registry.add_code("dvb-rcs2", binary_turbo::read_dvb_rcs2);
    registry.add_code("nr-ldpc", |section, _| nr_ldpc::read(section));
    registry.add_code("nr-polar", |section, _| nr_polar::read(section));
    registry.add_code("uncoded", |section, _| uncoded::read(section));
    sisos::register(registry)
}
