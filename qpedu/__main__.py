from qpedu.cli import main

raise SystemExit(main())
