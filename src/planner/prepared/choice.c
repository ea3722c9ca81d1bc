/*
 * choice.c
 *		The choice between a prepared statement's custom plans and its generic plan.
 *
 * The server makes five custom plans, and from then on runs the generic one if that costs less than
 * their mean.  dctsel corrects a custom plan, whose values it sees, more than the generic one.  Its
 * costs would thus tip the choice by accident: five keys that happen to have few rows would have a
 * statement planned anew for ever.  There are two rules:
 *
 * 1. The server chooses by its own costs.  The plans that it compares are made a second time
 *    without dctsel, and its totals are set as if those were the ones that ran.
 * 2. It is overruled only where dctsel knows what the generic plan loses at worst: far more than
 *    planning costs, or nothing.  See risky_scans.c.
 *
 * No plan is changed for either, so EXPLAIN shows true costs.
 */
#include "planner/prepared/choice.h"

#include "optimizer/optimizer.h"

#include "planner/prepared/risky_scans.h"
#include "planner/prepared/statements.h"
#include "planner/tables/parameters.h"
#include "server/settings.h"

/* Many statements run only once, so the first plan is not compared.  The next four are. */
#define COMPARED_PLANS 4

/* One call of the planner. */
typedef struct Planning
{
	planner_hook_type planner;
	const char *text;
	int options;
	ParamListInfo parameters; /* NULL for a generic plan */
	void *explain;			  /* see AND_EXPLAIN in compat.h */
	bool is_for_comparison;
	bool is_steered;	  /* dctsel has taken up a table */
	Statement *statement; /* if it is a prepared one */
	List *risky_scans;
	List *direct_indexes;
} Planning;

static Planning *innermost = NULL;

static PlannedStmt *
run_planner(Planning *planning, Query *query)
{
	Planning *outer = innermost;
	PlannedStmt *plan;

	innermost = planning;
	PG_TRY();
	{
		plan = planning->planner(query, planning->text, planning->options,
								 planning->parameters AND_EXPLAIN(planning->explain));
	}
	PG_FINALLY();
	{
		innermost = outer;
	}
	PG_END_TRY();
	return plan;
}

/* Whether dctsel must keep out of this plan, whose cost is all that is wanted. */
bool
is_planning_for_comparison(void)
{
	return innermost && innermost->is_for_comparison;
}

/* dctsel has taken up a table of a query or subquery. */
void
note_steered_query(const PlannerInfo *root)
{
	if (innermost == NULL)
		return;
	innermost->is_steered = true;
	if (innermost->statement == NULL &&
		(innermost->parameters ? innermost->parameters->numParams > 0
							   : has_parameter((Node *) root->parse->jointree)))
		innermost->statement = statement_find(innermost->text);
}

/* Whether the server chooses by cost at all. */
static bool
has_choice(const Planning *planning)
{
	const Statement *statement = planning->statement;

	return statement && plan_cache_mode == PLAN_CACHE_MODE_AUTO &&
		   statement->source->num_custom_plans > 0 &&
		   (statement->is_forced ||
			!(planning->options & (CURSOR_OPT_GENERIC_PLAN | CURSOR_OPT_CUSTOM_PLAN)));
}

/* The table has all of its paths. */
void
note_generic_scans(Covered *covered)
{
	if (innermost == NULL || innermost->parameters || !has_choice(innermost))
		return;
	innermost->risky_scans = list_concat(innermost->risky_scans, risky_scans_of(covered));
	innermost->direct_indexes = list_concat(innermost->direct_indexes, direct_indexes_of(covered));
}

/* The cost of the plan that PostgreSQL makes by itself. */
static Cost
stock_cost(const Planning *planning, const PlannedStmt *own)
{
	const CachedPlanSource *source = planning->statement->source;
	Planning again = *planning;

	if (!planning->is_steered || !source->is_valid || list_length(source->query_list) != 1)
		return own->planTree->total_cost;
	again.is_for_comparison = true;
	again.explain = NULL;
	return run_planner(&again, copyObject(linitial(source->query_list)))->planTree->total_cost;
}

/* What the server adds to a custom plan's cost for making it. */
static Cost
charge_for_planning(const PlannedStmt *plan)
{
	return 1000 * cpu_operator_cost * (list_length(plan->rtable) + 1);
}

/* The server is about to add the plan's cost to its total.  This adds what makes that its own. */
static void
count_custom_plan(const Planning *planning, const PlannedStmt *plan)
{
	Statement *statement = planning->statement;
	CachedPlanSource *source = statement->source;
	Cost own = plan->planTree->total_cost;
	Cost stock = own;

	if (planning->is_steered && statement->ncompared < COMPARED_PLANS)
	{
		stock = stock_cost(planning, plan);

		/* The second plan stands for the first. */
		if (source->num_custom_plans == 1)
			source->total_custom_cost = stock + charge_for_planning(plan);
		if (statement->ncompared++ == 0 || stock < statement->least_stock_cost)
			statement->least_stock_cost = stock;
		statement->stock_costs += stock;
		statement->own_costs += own;
	}
	else if (planning->is_steered && statement->own_costs > 0)
	{
		/*
		 * Later plans are scaled as the compared ones were.  But PostgreSQL gives all rare values
		 * one cost, which dctsel's may undercut by far more, so none counts for less than that.
		 */
		stock = own * statement->stock_costs / statement->own_costs;
		stock = Max(stock, statement->least_stock_cost);
	}
	source->total_custom_cost += stock - own + statement->generic_rise;
}

/* The server is about to compare the plan's cost with the mean, so that is moved by as much. */
static void
judge_generic_plan(const Planning *planning, const PlannedStmt *plan)
{
	Statement *statement = planning->statement;
	CachedPlanSource *source = statement->source;
	Cost counted = cannot_lose(plan, planning->direct_indexes) ? 0 : stock_cost(planning, plan);
	Cost rise = plan->planTree->total_cost - counted;

	source->total_custom_cost += (rise - statement->generic_rise) * source->num_custom_plans;
	statement->generic_rise = rise;
	if (loses_more_than_planning(plan, planning->risky_scans))
	{
		statement->is_forced = true;
		source->cursor_options |= CURSOR_OPT_CUSTOM_PLAN;
	}
}

/* The verdict falls with the plan that it was passed on, and when dctsel is switched off. */
static void
review_forcing(const Planning *planning)
{
	CachedPlanSource *source = planning->statement->source;

	if (setting_enabled && source->gplan && source->gplan->is_valid)
		return;
	planning->statement->is_forced = false;
	source->cursor_options &= ~CURSOR_OPT_CUSTOM_PLAN;

	/* The next run makes a new generic plan. */
	source->generic_cost = -1;
	if (source->gplan)
		source->gplan->is_valid = false;
}

/* Plans any statement, with the planner that is given. */
PlannedStmt *
plan_statement(planner_hook_type planner, Query *query, const char *text, int options,
			   ParamListInfo parameters AND_EXPLAIN_PARAMETER)
{
	Planning planning = {planner, text, options, parameters AND_EXPLAIN(explain),
						 .statement = statement_if_known(text)};
	PlannedStmt *plan = run_planner(&planning, query);

	if (!has_choice(&planning))
		return plan;
	if (planning.statement->is_forced)
		review_forcing(&planning);
	if (parameters)
		count_custom_plan(&planning, plan);
	else
		judge_generic_plan(&planning, plan);
	return plan;
}
