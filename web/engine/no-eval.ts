// The page's security policy forbids `eval`, which zod would try. Import this before any module that makes a schema.
import * as z from 'zod';

z.config({ jitless: true });
