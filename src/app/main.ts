import '../ui/tokens.css';
import '../ui/base.css';
import './kb-app.ts';
import { currentTheme, setTheme } from './theme.ts';

setTheme(currentTheme());
