//! Problems and their instances on disk.
//!
//! A problem is a folder with an encoding. Its instances lie beside the encoding, or anywhere under
//! `instances/`, and may be compressed.

mod find;
mod includes;
mod instance;
mod unpack;

pub use find::find;
pub use instance::Instance;
