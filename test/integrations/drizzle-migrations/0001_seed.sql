-- A custom migration: several statements, and no breakpoints.
INSERT INTO "author" ("name", "role") VALUES ('Ada', 'editor');
INSERT INTO "author" ("name") VALUES ('Bo');
--> statement-breakpoint
-- Nothing but a comment.
