import '../ui/tokens.css';
import '../ui/base.css';
import './shell/kb-app.ts';
import { currentTheme, setTheme } from './shell/theme.ts';

setTheme(currentTheme());
