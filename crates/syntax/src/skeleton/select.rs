//! Projections and solution modifiers.

use super::Skeleton;
use crate::error::Result;
use crate::tokens::Kind;

impl Skeleton<'_, '_> {
    pub(crate) fn select_clause(&mut self) -> Result<()> {
        self.copy();
        if !self.copy_if("DISTINCT") {
            self.cursor.eat("REDUCED");
        }
        if self.cursor.is("*") {
            let star = self.cursor.advance();
            self.projected(star);
            return Ok(());
        }
        let start = self.cursor.at;
        self.aggregates_allowed = true;
        loop {
            self.rescan(start);
            if self.cursor.kind() == Kind::Variable {
                let variable = self.cursor.advance();
                self.projected(variable);
            } else if self.cursor.is("(") {
                self.assignment()?;
            } else if self.starts_call() {
                let error = self.cursor.expected("a variable or `(`");
                return Err(error.with_hint("Name each expression: (COUNT(*) AS ?count)."));
            } else if self.cursor.at == start {
                return Err(self.cursor.expected("`*`, a variable or `(`"));
            } else {
                return Ok(());
            }
            self.check_budget()?;
        }
    }

    /// Stands for the SELECT clause in a form that has none. It projects every variable in scope.
    pub(crate) fn implicit_select_clause(&mut self, keyword: usize) {
        self.put("SELECT");
        self.projected(keyword);
    }

    fn projected(&mut self, at: usize) {
        self.link(1);
        self.put(format_args!("(0AS?t{at})"));
    }

    pub(crate) fn where_clause(&mut self) -> Result<()> {
        if !self.cursor.eat("WHERE") && !self.cursor.is("{") {
            let error = self.cursor.expected("`WHERE` or `{`");
            return Err(match self.cursor.text() {
                "," => error.with_hint("Separate variables with spaces, not commas."),
                _ => error,
            });
        }
        self.group()
    }

    pub(crate) fn empty_where_clause(&mut self) {
        self.put("{}");
    }

    pub(crate) fn modifiers(&mut self) -> Result<()> {
        if self.copy_if("GROUP") {
            self.copy_expected("BY")?;
            self.aggregates_allowed = false;
            self.conditions(Self::group_key)?;
        }
        self.aggregates_allowed = true;
        if self.copy_if("HAVING") {
            self.conditions(Self::constraint)?;
        }
        if self.copy_if("ORDER") {
            self.copy_expected("BY")?;
            self.conditions(Self::order_key)?;
        }
        let limited = self.count("LIMIT")?;
        if self.count("OFFSET")? && !limited {
            self.count("LIMIT")?;
        }
        if self.cursor.is("VALUES") {
            self.values()?;
        }
        Ok(())
    }

    fn conditions(&mut self, condition: fn(&mut Self) -> Result<()>) -> Result<()> {
        loop {
            condition(self)?;
            let more = self.cursor.kind() == Kind::Variable
                || self.cursor.is("(")
                || self.starts_call() && !self.cursor.is_any(&["HAVING", "VALUES"]);
            if !more {
                return Ok(());
            }
        }
    }

    fn group_key(&mut self) -> Result<()> {
        let tokens = self.cursor.tokens;
        if self.cursor.kind() == Kind::Variable {
            self.term()
        } else if self.cursor.is("(") && tokens.is(tokens.closing(self.cursor.at) - 2, "AS") {
            self.assignment()
        } else {
            self.constraint()
        }
    }

    fn order_key(&mut self) -> Result<()> {
        if self.cursor.kind() == Kind::Variable {
            self.term()
        } else if self.copy_if("ASC") || self.copy_if("DESC") {
            self.bracketed()
        } else {
            self.constraint()
        }
    }

    /// Writes LIMIT or OFFSET, if it is next. No result has more rows than a `bigint` can count.
    fn count(&mut self, keyword: &str) -> Result<bool> {
        if !self.copy_if(keyword) {
            return Ok(false);
        }
        let digits = self.cursor.text();
        if self.cursor.kind() != Kind::Integer || digits.starts_with(['+', '-']) {
            return Err(self.cursor.expected("a whole number"));
        }
        self.put(digits.parse().unwrap_or(isize::MAX));
        self.cursor.advance();
        Ok(true)
    }
}
