from viability.cli import main

raise SystemExit(main())
