//! Published trees that have containers of their own, through the descriptions that the command writes for them.

mod configurations;
mod syn2_tree;

mod descriptions {
    pub mod syn2;
    pub mod toml;
    pub mod toml_edit;
    pub mod yaml;
}
