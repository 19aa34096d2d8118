export const LIVE_STYLE = `
.notice { margin: 0 0 8px; padding: 8px 10px; border-radius: 6px; background: #fde8c8; color: #5c3a00; }
.notice:empty { display: none; }
.cockpit { display: grid; gap: 8px; }
.cockpit .deck { display: flex; gap: 12px; align-items: center; }
.cockpit p { margin: 0; overflow-wrap: anywhere; }
.cockpit .situation { min-height: 2.8em; font-weight: 600; }
.cockpit[data-phase="crashed"] .situation { color: var(--danger); }
.cockpit .help { font-size: 0.85em; color: var(--muted); }
.cockpit label { display: grid; gap: 2px; }
.cockpit input { width: 100%; margin: 0; min-height: 28px; }
.cockpit .buttons { flex: 1; display: grid; gap: 6px; }
.player .cockpit button { padding: 0 4px; }
.cockpit button:disabled { opacity: 0.45; cursor: default; }
.player .cockpit [aria-checked="true"] { background: #12805c; color: #fff; }
.player .cockpit [aria-checked="false"] { background: #c4321e; color: #fff; }
.player .cockpit:is([data-phase="crashed"], [data-phase="landed"]) .restart { background: #1667b8; color: #fff; }
.stick {
  display: grid; place-items: center; flex: none; width: 108px; height: 108px; border-radius: 22px;
  background: var(--forbidden); cursor: grab; touch-action: none; user-select: none;
}
.stick span {
  width: 36px; height: 36px; border-radius: 50%; background: #1667b8;
  translate: calc(36px * var(--right, 0)) calc(-36px * var(--up, 0));
}
.stick.lift { width: 44px; }
.stick.lift span { translate: 0 calc(-36px * var(--up, 0)); }
.cockpit[data-robot="base"] .lift { display: none; }
@container (max-width: 720px) {
  .player:has(.cockpit) .layout { grid-template: "stage" auto "side" auto "time" auto / minmax(0, 1fr); }
  .player .panel:has(.cockpit), .cockpit { display: contents; }
  .cockpit .deck { order: -1; gap: 24px; }
  .cockpit .situation { min-height: 0; }
}
`;
