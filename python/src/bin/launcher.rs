//! A wheel holds no links, so it installs this under the name of every command but `bayalign`.

use bayalign::cli::launch as main;
