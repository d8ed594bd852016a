// The page of an exported HTML file. `build/reader.ts` bundles it.

import '../../../ui/tokens.css';
import '../../../ui/base.css';
import '../../../ui/fonts.ts';
import './kb-reader.ts';
