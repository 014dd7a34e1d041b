import type { ModelChangeNotice } from '../../address-space/live/notices.js';

export type ModelChange = ModelChangeNotice;
