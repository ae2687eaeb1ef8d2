use bayalign::cli::launch as main;
